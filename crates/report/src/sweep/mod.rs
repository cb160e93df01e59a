//! The report of a sweep. Its figures follow from the number of parameters and the design.

mod choice;
mod draft;
mod effects;
mod front;
mod optimum;
mod page;
mod regions;
mod render;

pub use draft::{Findings, SweepReport};
pub use optimum::OptimumReport;
