//! Inspections and repairs on the physical state of structures, event by event, with no net between.
//! See docs/models/direct.md.

mod basin;
mod cascade;
mod condition;
mod keeper;
pub(crate) mod stages;
#[cfg(test)]
mod tests;

pub use basin::{BasinStudy, BasinTally, Occurrence};
pub use cascade::{Cascade, CascadeTally, CheckDam, Picture};
pub use keeper::{Budget, Practice, Priority};
