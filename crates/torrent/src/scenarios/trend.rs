//! A steady change in how often events come and how large they are.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::quantity::{Finite, Invalid};

/// Over the horizon, neither may change by more than e to this power: about 150 times.
const MOST_GROWTH: f64 = 5.0;

/// Rate and size are multiplied by exp(growth × years). A growth of 0.01 is about 1 % a year.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Trend {
    /// The growth of the rate of events.
    pub frequency_per_year: Finite,
    /// The growth of their volumes, or of a flood's peak.
    pub size_per_year: Finite,
}

impl Default for Trend {
    fn default() -> Self {
        Self { frequency_per_year: Finite::of(0.0), size_per_year: Finite::of(0.0) }
    }
}

impl Trend {
    pub fn check(&self, horizon_years: f64) -> Result<(), Invalid> {
        let growth = self.frequency_per_year.get().abs().max(self.size_per_year.get().abs());
        if growth * horizon_years <= MOST_GROWTH {
            return Ok(());
        }
        let cause =
            format!("a growth of {growth} a year for {horizon_years} years passes the limit of e^{MOST_GROWTH}");
        Err(Invalid::new(cause, "give a fraction: 1 % a year is 0.01"))
    }

    pub fn is_steady(&self) -> bool {
        self.frequency_per_year.get() == 0.0
    }

    /// How many years at the first rate would bring as many events as these years do.
    pub fn steady_years(&self, years: f64) -> f64 {
        let growth = self.frequency_per_year.get();
        if self.is_steady() { years } else { libm::expm1(growth * years) / growth }
    }

    /// The inverse of `steady_years`. It is infinite for a count that a falling rate never reaches.
    pub fn years(&self, steady_years: f64) -> f64 {
        let growth = self.frequency_per_year.get();
        if self.is_steady() { steady_years } else { libm::log1p((growth * steady_years).max(-1.0)) / growth }
    }

    pub fn size_factor(&self, time_years: f64) -> f64 {
        libm::exp(self.size_per_year.get() * time_years)
    }
}
