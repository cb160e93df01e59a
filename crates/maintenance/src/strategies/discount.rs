//! Present values: a euro in t years is worth (1 + rate)^−t.

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Discount {
    pub rate: f64,
    /// ln(1 + rate).
    pub decay_per_year: f64,
}

impl Discount {
    pub fn new(rate: f64) -> Self {
        Self { rate, decay_per_year: libm::log1p(rate) }
    }

    pub fn factor(self, time_years: f64) -> f64 {
        libm::exp(-self.decay_per_year * time_years)
    }

    /// The mean factor over a span of time.
    pub fn mean_factor(self, from_years: f64, length_years: f64) -> f64 {
        let fall = self.decay_per_year * length_years;
        self.factor(from_years) * if fall == 0.0 { 1.0 } else { -libm::expm1(-fall) / fall }
    }

    /// The sum of the factors at `count` times, `interval_years` apart.
    pub fn series(self, first_years: f64, interval_years: f64, count: f64) -> f64 {
        count * self.mean_factor(first_years, count * interval_years) / self.mean_factor(0.0, interval_years)
    }
}
