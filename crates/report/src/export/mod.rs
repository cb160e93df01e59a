//! Tables written for other programs and for people.

mod format;
mod grid;
mod latex;
pub mod number;
mod xlsx;

pub use format::{Format, render};
pub(crate) use grid::{Grid, Header};

#[cfg(test)]
mod tests;
