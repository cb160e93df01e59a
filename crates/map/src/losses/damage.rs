//! The share of its value that a building loses.

use talweg_core::quantity::Invalid;
use talweg_maintenance::risk::Curve;

/// Along straight lines of a curve of damage against depth, whose last value holds beyond it. A dry building loses nothing.
pub fn damage(vulnerability: &Curve, depth_m: f64) -> Result<f64, Invalid> {
    let (from_m, first_damage) = vulnerability.points()[0];
    match depth_m {
        0.0 => Ok(0.0),
        _ if depth_m < from_m && first_damage > 0.0 => Err(Invalid::new(
            format!("it starts at {from_m} m, and a building meets {depth_m:.2} m"),
            "add a row at which the damage is zero",
        )),
        _ => Ok(vulnerability.at(depth_m)),
    }
}
