//! An input folder of MCB3, the R program for one event through barriers, as a study.

mod input;
mod slope;
mod structures;
mod study;

pub use study::import;
