//! Physical constants.

pub const GRAVITY_M_PER_S2: f64 = 9.81;
/// Of the grains in water: 2.65 - 1.
pub const SUBMERGED_DENSITY: f64 = 1.65;
