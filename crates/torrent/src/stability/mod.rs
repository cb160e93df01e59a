//! What a flood does to a check dam: the pit at its toe, and its margins against failure.
//! See docs/models/scour.md and docs/models/stability.md.

mod base;
mod scour;
pub(crate) mod stages;
mod statics;
#[cfg(test)]
mod tests;

pub use scour::{DesignChart, FloodScour, LocalPit, Overfall, Ratios, ScourLaw, ScourModel};
pub use statics::{Factors, GravityDam, Loading, Soil, UnitWeights, Weights};
