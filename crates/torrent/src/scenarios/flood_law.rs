//! How often each peak discharge is exceeded, as a gauge's record tells it.

/// A peak above x comes at the rate `floods_per_year` (1 + shape (x - location) / scale)^(-1 / shape).
///
/// That is a Pareto law of the peaks above `location_m3s`. With one flood a year, the year's largest peak then follows
/// the generalised extreme value (GEV) law of the same location, scale and shape, so one type serves for both.
#[derive(Clone, Copy, Debug)]
pub struct FloodLaw {
    pub floods_per_year: f64,
    pub location_m3s: f64,
    pub scale_m3s: f64,
    /// Below zero, peaks have an upper bound.
    pub shape: f64,
}

impl FloodLaw {
    /// The peak that is exceeded at this rate.
    pub fn peak_m3s(&self, rate_per_year: f64) -> f64 {
        self.exceeded_m3s(rate_per_year / self.floods_per_year)
    }

    /// The peak that this share of the floods exceeds.
    pub fn exceeded_m3s(&self, share: f64) -> f64 {
        let rarity = -libm::log(share);
        let reduced = if self.shape == 0.0 { rarity } else { libm::expm1(self.shape * rarity) / self.shape };
        self.location_m3s + self.scale_m3s * reduced
    }

    /// The share of the floods that exceed a peak, which is not below the location.
    pub fn share_above(&self, peak_m3s: f64) -> f64 {
        let reduced = (peak_m3s - self.location_m3s) / self.scale_m3s;
        if self.shape == 0.0 {
            return libm::exp(-reduced);
        }
        libm::exp(-libm::log1p((self.shape * reduced).max(-1.0)) / self.shape)
    }

    /// The same law, of only the floods above a peak. `None` if there are none.
    pub fn above(&self, peak_m3s: f64) -> Option<Self> {
        let location_m3s = peak_m3s.max(self.location_m3s);
        let floods_per_year = self.floods_per_year * self.share_above(location_m3s);
        let scale_m3s = self.scale_m3s + self.shape * (location_m3s - self.location_m3s);
        (floods_per_year > 0.0).then_some(Self { floods_per_year, location_m3s, scale_m3s, shape: self.shape })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leaving_out_small_floods_keeps_the_rate_of_large_ones() {
        for shape in [-0.2, 0.0, 0.3] {
            let law = FloodLaw { floods_per_year: 2.0, location_m3s: 3.0, scale_m3s: 1.5, shape };
            let large = law.above(law.peak_m3s(0.25)).unwrap();
            // Only rounding separates them.
            assert!((large.floods_per_year - 0.25).abs() < 1e-12);
            assert!((large.peak_m3s(0.01) - law.peak_m3s(0.01)).abs() < 1e-12);
            // The bounded law ends at 3 + 1.5 / 0.2 = 10.5.
            assert_eq!(law.above(11.0).is_none(), shape < 0.0);
        }
    }
}
