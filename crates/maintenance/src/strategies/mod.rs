//! Condition-based maintenance of a structure with four states.
//!
//! Source: Chahrour et al. (2024), Engineering Structures 300, section 2.3.

mod policy;
pub mod stages;
mod surrogate;
mod tally;
#[cfg(test)]
mod tests;

pub use policy::{Operation, Policy, STATES, cost_eur, cost_variance};
pub use surrogate::{Surrogate, required_places};
pub use tally::{Tally, in_batches};
