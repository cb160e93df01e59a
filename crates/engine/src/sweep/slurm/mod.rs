//! A sweep's missing points as Slurm job arrays, over a store that all nodes see.
//!
//! Steps that points share go first, in rounds, so that each runs once. A task is a file that lists
//! its work, and it has ended well when the file of its results exists.

mod cluster;
mod commands;
mod driver;
mod queue;
mod task;

pub use cluster::Cluster;
pub(super) use driver::run;
pub use task::Task;
