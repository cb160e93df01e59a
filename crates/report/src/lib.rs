//! Reports: tables in, the bytes of files out. Nothing here reads a file or a clock.
//!
//! This crate is a part of talweg, and its items may change in any release. The stable library is `talweg`.

mod answer;
mod bands;
mod contents;
pub mod diff;
pub mod export;
mod figure;
mod graph;
mod id;
mod index;
mod inputs;
mod ledger;
mod map;
mod page;
mod provenance;
mod provenance_view;
mod select;
mod spec;
mod study;
mod svg;
mod sweep;
mod tables;
mod trail;

pub use contents::Files;
pub use index::{IndexEntry, index};
pub use ledger::FAMILIES;
pub use provenance::{Changes, OutputInfo, Provenance, StageInfo};
pub use spec::Spec;
pub use study::render;
pub use sweep::{Findings, OptimumReport, SweepReport};

#[cfg(test)]
mod tests;
