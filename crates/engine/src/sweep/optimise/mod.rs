//! The best row of a table over the varied parameters, under constraints.
//!
//! The search is a series of small sweeps, so its points share their random numbers and stay in the store. It draws
//! only on its seed and on their results, so a search that is run again retraces its steps.

mod fresh;
mod goal;
mod quadratic;
mod run;
mod search;
mod space;
#[cfg(test)]
mod tests;

pub use fresh::{FRESH_SEEDS, Fresh, Mean};
pub use goal::{Constraint, Goal};
pub use run::{Optimisation, Optimum};
pub use search::Candidate;
