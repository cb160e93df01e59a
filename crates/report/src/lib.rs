//! Reports: tables in, the bytes of files out. Nothing here reads a file or a clock.

mod answer;
pub mod diff;
mod figure;
mod graph;
mod index;
pub mod ledger;
mod page;
mod provenance;
mod select;
mod spec;
mod study;
mod svg;
mod sweep;
mod tables;

pub use index::{IndexEntry, index};
pub use provenance::{OutputInfo, Provenance, StageInfo};
pub use spec::Spec;
pub use study::render;
pub use sweep::{Findings, SweepReport};

use crate::error::Result;
use crate::table::Table;

/// Paths relative to the report's folder, and their contents.
pub type Files = Vec<(String, Vec<u8>)>;

/// Gives the table named `STAGE` or `STAGE.OUTPUT`.
pub type Source<'a> = &'a dyn Fn(&str) -> Result<Table>;

#[cfg(test)]
mod tests;
