//! Inspections and repairs on the physical state of structures, event by event, with no net between.
//! See docs/models/direct.md.

mod basin;
mod cascade;
mod cascade_tally;
mod condition;
mod practice;
mod scheduler;
pub(crate) mod stages;
#[cfg(test)]
mod tests;

pub use basin::{BasinTally, MaintainedBasin, Occurrence};
pub use cascade::{Cascade, CheckDam};
pub use cascade_tally::{CascadeTally, TracedHistory};
pub use practice::{MaintenanceBudget, Practice, Priority};
