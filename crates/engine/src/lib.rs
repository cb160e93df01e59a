//! Pipelines, their keys, the store, the scheduler and sweeps. Stages are known here only through their trait.
//!
//! This crate is a part of talweg, and its items may change in any release. The stable library is `talweg`.

pub mod calibration;
pub mod catalogue;
pub mod pipeline;
pub mod runner;
pub mod store;
pub mod sweep;
