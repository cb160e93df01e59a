//! The storage curve of a basin, from a terrain model and the line of its dam.

mod pool;
pub mod stage;
