//! Depths of flow.

use crate::constants::GRAVITY_M_PER_S2;

/// The depth of critical flow in a rectangle. Flow passes through it on a sill, and stays near it on a steep mobile bed.
pub fn critical_depth_m(discharge_m3s: f64, width_m: f64) -> f64 {
    let unit_m2_per_s = discharge_m3s / width_m;
    libm::cbrt(unit_m2_per_s * unit_m2_per_s / GRAVITY_M_PER_S2)
}
