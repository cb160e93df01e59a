//! One pipeline at many points.
//!
//! A plan builds each point's steps, keeps only their identities, and finds the results that the store
//! has. An executor then computes the rest. Points share a step wherever its identity is the same.

pub mod analysis;
mod compute;
pub mod optimise;
mod plan;
mod points;
mod request;
mod run;
mod sensitivity;
pub mod slurm;
mod vary;

pub use points::{Design, Points};
pub use request::{LARGE, Sweep, Swept};
pub use run::Executor;
pub use vary::Varied;
