//! The intensity of a debris flow, and what a structure takes off it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::quantity::{NonNegative, Positive};

use super::curve::Curve;

/// Peak discharge in m³/s = coefficient × (volume in m³)^exponent.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct PowerLaw {
    pub coefficient: Positive,
    pub exponent: Positive,
}

impl Default for PowerLaw {
    /// Eq. 11, an empirical law for debris flows.
    fn default() -> Self {
        Self { coefficient: Positive::of(0.1), exponent: Positive::of(0.833) }
    }
}

impl PowerLaw {
    pub fn peak_m3s(&self, volume_m3: f64) -> f64 {
        self.coefficient.get() * libm::pow(volume_m3, self.exponent.get())
    }
}

/// Velocity in m/s = coefficient × (peak in m³/s)^peak_exponent × slope^slope_exponent.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct VelocityLaw {
    pub coefficient: Positive,
    pub peak_exponent: Positive,
    pub slope_exponent: NonNegative,
}

impl Default for VelocityLaw {
    /// Eq. 10, an empirical law for debris flows in a channel.
    fn default() -> Self {
        Self {
            coefficient: Positive::of(2.1),
            peak_exponent: Positive::of(0.33),
            slope_exponent: NonNegative::of(0.33),
        }
    }
}

impl VelocityLaw {
    pub fn velocity_m_per_s(&self, peak_m3s: f64, slope_m_per_m: f64) -> f64 {
        self.coefficient.get()
            * libm::pow(peak_m3s, self.peak_exponent.get())
            * libm::pow(slope_m_per_m, self.slope_exponent.get())
    }
}

/// Intensity against probability behind a structure: (1 − α) I up to the limit, and I above it (section 3.2.1).
///
/// The result jumps where the hazard crosses the limit. A point is added on each side of the jump, so
/// that an integral does not depend on where the given points happen to fall.
pub fn reduced(hazard: &Curve, reduction: f64, limit_m_per_s: f64) -> Vec<(f64, f64)> {
    /// The jump's half-width, as a share of the piece that holds it.
    const GAP: f64 = 1e-6;
    let factor = |intensity: f64| if intensity > limit_m_per_s { 1.0 } else { 1.0 - reduction };
    let (first, intensity) = hazard.points()[0];
    let mut points = vec![(first, intensity * factor(intensity))];
    for pair in hazard.points().windows(2) {
        let (from, before) = pair[0];
        let (to, after) = pair[1];
        if factor(before) != factor(after) {
            let crossing = (limit_m_per_s - before) / (after - before);
            for (part, side) in [(crossing - GAP, before), (crossing + GAP, after)] {
                let probability = from + part * (to - from);
                if points[points.len() - 1].0 < probability && probability < to {
                    points.push((probability, limit_m_per_s * factor(side)));
                }
            }
        }
        points.push((to, after * factor(after)));
    }
    points
}
