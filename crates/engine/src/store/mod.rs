//! The store: tables named by their content, and records of what made them.
//!
//! Every file appears by a rename and is checked against a hash when it is read. So a crash or a
//! damaged file can cost a recomputation, but cannot give a wrong result.

mod cache;
mod folder;
mod identify;
mod record;
mod sharing;
mod upkeep;

pub use folder::Store;
pub use record::{Artefact, Hash, Needs, RecordKind, StageRecord};
