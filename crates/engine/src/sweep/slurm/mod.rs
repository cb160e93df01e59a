//! A sweep's missing points as Slurm job arrays, over a store that all nodes see.
//!
//! Steps that points share go first, in rounds, so that each runs once. A task is a file that lists
//! its work, and it has ended well when the file of its results exists.

mod driver;
mod queue;
mod task;

pub(super) use driver::run;
pub use queue::Cluster;
pub use task::Task;
