//! Computes one step, and places its error.

use talweg_core::error::{Error, Result};
use talweg_core::panic::catching;
use talweg_core::stage::Progress;
use talweg_core::table::Table;

pub use super::compute::Computed;
use super::compute::compute;
use super::place::place;
use super::replicate::replicate;
use crate::pipeline::Step;

/// `inputs` follows `step.inputs`.
pub fn execute(step: &Step, inputs: &[Table], progress: &dyn Progress) -> Result<Computed> {
    let work = || match &step.replication {
        Some(replication) => replicate(step, replication, inputs, progress),
        None => compute(step, inputs, None, progress),
    };
    catching(work).unwrap_or_else(|cause| Err(Error::internal(cause))).map_err(|error| place(error, step))
}
