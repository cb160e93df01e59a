//! Deterioration at constant rates: fitted to inspection records, and the best policy under it.

mod fit;
pub(crate) mod generator;
mod likelihood;
pub(crate) mod matrix;
mod moves;
pub(crate) mod optimal;
mod peak;
mod records;
mod shares;
pub(crate) mod stages;
mod ticks;
