//! From the trajectory of an indicator to the time spent in each state.

mod scale;
pub mod stages;
mod states;
#[cfg(test)]
mod tests;

pub use scale::{Direction, Scale};
pub use states::{MAX_STATES, States};
