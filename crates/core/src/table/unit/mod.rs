//! Units: one table of them, which serves to read files, to check columns and to label figures.

mod known;
#[cfg(test)]
mod tests;
mod written;

pub use known::{Quantity, Unit};
pub use written::{Measure, Stated};
