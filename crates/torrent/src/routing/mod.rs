//! Debris flows routed through a basin whose dam jams with boulders.
//!
//! Source: Chahrour et al. (2024), Engineering Structures 300, section 2.2.

mod basin;
mod batch;
mod boulders;
mod chain;
mod chain_batch;
mod event;
mod face;
mod inflow;
mod lanes;
mod opening;
mod pool;
mod pools;
mod stage_area;
pub(crate) mod stages;
mod storage;
mod transfer;

#[cfg(test)]
mod tests;

pub use basin::{Basin, BasinState, Settings};
pub use batch::Job;
pub use boulders::BoulderClass;
pub(crate) use chain::{RoutedStructure, SeriesJob, Structure, route_in_series};
pub(crate) use chain_batch::route_series_batch;
pub use event::{Routed, Trace};
pub use opening::{Jam, Opening, Shape};
pub(crate) use pool::Moment;
pub(crate) use stage_area::volumes_from_areas;
pub use storage::Storage;
