//! Fitting a pipeline's parameters to a table.

mod minimise;
mod stage;

pub use stage::FAMILIES;
