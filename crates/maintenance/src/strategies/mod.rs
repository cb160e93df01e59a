//! Condition-based maintenance of one structure, on any scale of states.
//!
//! Source: Chahrour et al. (2024), Engineering Structures 300, section 2.3, which has four states.

mod discount;
mod net;
mod policy;
pub mod stages;
mod surrogate;
mod tally;
#[cfg(test)]
mod tests;

pub use discount::Discount;
pub use net::{net_of, watched_places};
pub use policy::{OPERATIONS_OF_THE_PAPERS, Operation, Policy, Strategy, cost_eur, cost_variance};
pub use surrogate::Surrogate;
pub use tally::{Horizon, Inspections, Tally, in_batches};
