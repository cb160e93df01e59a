//! Deterioration at constant rates: fitted to inspection records, and the best policy under it.

pub(crate) mod generator;
pub(crate) mod matrix;
pub(crate) mod optimal;
pub(crate) mod stages;
