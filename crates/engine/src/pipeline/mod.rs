//! From YAML to a checked graph of stages.
//!
//! A `LoadedPipeline` is a pipeline's files, read once. With `Overrides` it gives a `Pipeline`, whose stages
//! are built when they are asked for, so a sweep pays only for those that it collects.

mod build;
mod context;
mod definition;
mod doubt;
mod edit;
mod like;
mod loaded;
mod nesting;
mod overrides;
mod parameter_file;
mod recipe;
mod repeat;
mod replicates;
mod replication;
mod settable;
mod step;
mod uncertainty;
mod wiring;

pub use build::Pipeline;
pub use context::Context;
pub use doubt::WrittenLaw;
pub use loaded::{Input, LoadedPipeline};
pub use overrides::{Overrides, Settable, overlap};
pub use recipe::Recipe;
pub use replicates::Scheme;
pub use replication::{Replication, Role};
pub use step::{Step, TableRef, Wire};
