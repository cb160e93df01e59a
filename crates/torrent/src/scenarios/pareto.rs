//! The generalised Pareto law of event volumes.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::quantity::{Finite, NonNegative, Positive};

/// A generalised Pareto law: P(V > v) = (1 + shape (v - threshold) / scale)^(-1 / shape).
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Pareto {
    /// Below zero, volumes have an upper bound. Zero gives the exponential law.
    pub shape: Finite,
    pub scale_m3: Positive,
    /// The smallest volume.
    #[serde(default = "zero")]
    pub threshold_m3: NonNegative,
}

fn zero() -> NonNegative {
    NonNegative::of(0.0)
}

impl Pareto {
    /// The volume that an event exceeds with the given chance.
    pub fn volume_m3(&self, exceedance: f64) -> f64 {
        let shape = self.shape.get();
        let rarity = -libm::log(exceedance);
        let reduced = if shape == 0.0 { rarity } else { libm::expm1(shape * rarity) / shape };
        self.threshold_m3.get() + self.scale_m3.get() * reduced
    }

    /// The volume exceeded once a period on average. Zero for a period shorter than the time between events.
    pub fn return_volume_m3(&self, rate_per_year: f64, period_years: f64) -> f64 {
        let events = rate_per_year * period_years;
        if events < 1.0 { 0.0 } else { self.volume_m3(1.0 / events) }
    }
}
