//! Debris flows routed through a basin whose dam jams with boulders.
//!
//! Source: Chahrour et al. (2024), Engineering Structures 300, section 2.2.

mod basin;
mod batch;
mod boulders;
mod chain;
mod event;
mod opening;
mod pack;
pub(crate) mod stages;
mod storage;
mod supply;
#[cfg(test)]
mod tests;

pub use basin::{Basin, BasinState, Routed, Settings};
pub use batch::Job;
pub use boulders::BoulderClass;
pub use chain::{Structure, route_in_series};
pub use event::{Moment, Trace};
pub use opening::{Jam, Opening, Shape};
pub use storage::Storage;
