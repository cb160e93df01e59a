//! Laws of durations, estimated from observations that may be censored.

mod aalen_johansen;
mod kaplan_meier;
mod lognormal;
mod observation;
pub(crate) mod stages;
#[cfg(test)]
mod tests;
pub mod transitions;

pub use aalen_johansen::aalen_johansen;
pub use kaplan_meier::{kaplan_meier, median};
pub use lognormal::{Lognormal, fit_lognormal};
pub use observation::{Observation, check};
