//! From the trajectory of an indicator to the time spent in each state.

mod scale;
pub(crate) mod stages;
#[cfg(test)]
mod tests;

pub use scale::{Direction, Scale};
