//! Depths of flow.

use crate::constants::GRAVITY_M_PER_S2;

/// The depth of critical flow in a rectangle. Flow passes through it on a sill, and stays near it on a steep mobile bed.
pub fn critical_depth_m(discharge_m3s: f64, width_m: f64) -> f64 {
    let unit_m2_per_s = discharge_m3s / width_m;
    libm::cbrt(unit_m2_per_s * unit_m2_per_s / GRAVITY_M_PER_S2)
}

/// The same in a trapezoid, whose sides run `sides_m_per_m` for each metre that they rise: Q² T = g A³, with T the width
/// of the surface and A the area.
pub fn trapezoid_critical_depth_m(discharge_m3s: f64, base_m: f64, sides_m_per_m: f64) -> f64 {
    const MOST_STEPS: usize = 50;
    // Newton's method on A^1.5 / T^0.5, which is convex. It comes down from the rectangle's depth, and never overshoots.
    let wanted = discharge_m3s / GRAVITY_M_PER_S2.sqrt();
    let mut depth_m = critical_depth_m(discharge_m3s, base_m);
    for _ in 0..MOST_STEPS {
        let area_m2 = depth_m * (base_m + sides_m_per_m * depth_m);
        let surface_m = base_m + 2.0 * sides_m_per_m * depth_m;
        let found = area_m2 * (area_m2 / surface_m).sqrt();
        let step_m = (1.0 - wanted / found) / (1.5 * surface_m / area_m2 - sides_m_per_m / surface_m);
        if step_m.is_nan() || step_m < 1e-12 * depth_m {
            break;
        }
        depth_m -= step_m;
    }
    depth_m
}
