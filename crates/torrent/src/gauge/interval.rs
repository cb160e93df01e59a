//! How far a fit may be off, by a parametric bootstrap: records are drawn from the fitted law, and fitted again.

use rayon::prelude::*;
use talweg_core::random::Seed;

use super::fit::{FEWEST_PEAKS, Law, PeakSample};
use crate::scenarios::FloodLaw;

/// With this many, the 10th from each end bounds 95 % of the refits.
const RECORDS: usize = 399;

/// An estimate and its 95 % interval.
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

pub struct Refits {
    fit: FloodLaw,
    refits: Vec<FloodLaw>,
}

impl Refits {
    pub fn of(sample: &PeakSample, fit: FloodLaw) -> Self {
        let refit = |index: usize| {
            // A fixed seed makes the result a function of the record alone.
            let mut stream = Seed::new(0).item(index as u64).stream();
            let mut count = sample.peaks_m3s.len();
            let peaks_m3s = if sample.law == Law::Pareto {
                let mut left = count as f64;
                count = (0..)
                    .take_while(|_| {
                        left -= stream.exponential();
                        left > 0.0
                    })
                    .count();
                (0..count.max(FEWEST_PEAKS)).map(|_| fit.exceeded_m3s(stream.uniform())).collect()
            } else {
                (0..count).map(|_| fit.peak_m3s(stream.exponential())).collect()
            };
            PeakSample { peaks_m3s, ..*sample }.fit().ok().map(|fitted| fitted.law)
        };
        Self { fit, refits: (0..RECORDS).into_par_iter().filter_map(refit).collect() }
    }

    /// Gives intervals of no width.
    pub fn none(fit: FloodLaw) -> Self {
        Self { fit, refits: Vec::new() }
    }

    pub fn shape(&self) -> Interval {
        self.interval(|law| law.shape, |_| 1.0)
    }

    pub fn scale_m3s(&self) -> Interval {
        self.interval(|law| law.scale_m3s, |law| law.scale_m3s)
    }

    pub fn location_m3s(&self) -> Interval {
        self.interval(|law| law.location_m3s, |law| law.scale_m3s)
    }

    pub fn floods_per_year(&self) -> Interval {
        let interval = self.interval(|law| law.floods_per_year, |law| law.floods_per_year.sqrt());
        Interval { low: interval.low.max(0.0), ..interval }
    }

    /// Of the peak that is exceeded at this rate.
    pub fn peak_m3s(&self, rate_per_year: f64) -> Interval {
        const NUDGE: f64 = 1e-4;
        // The peak's response to the location, the scale and the shape, whose own errors are about alike.
        let spread = |law: &FloodLaw| {
            let peak_m3s = law.peak_m3s(rate_per_year);
            let by_shape = (FloodLaw { shape: law.shape + NUDGE, ..*law }.peak_m3s(rate_per_year) - peak_m3s) / NUDGE;
            libm::hypot(libm::hypot(law.scale_m3s, peak_m3s - law.location_m3s), by_shape)
        };
        let interval = self.interval(|law| law.peak_m3s(rate_per_year), spread);
        Interval { low: interval.low.max(0.0), ..interval }
    }

    /// The studentised interval: each refit's error is measured in its own `spread`, which is roughly proportional
    /// to the standard error. Plain percentiles of the refits would stop too low for rare floods.
    fn interval(&self, estimate: impl Fn(&FloodLaw) -> f64, spread: impl Fn(&FloodLaw) -> f64) -> Interval {
        let value = estimate(&self.fit);
        let errors = self.refits.iter().map(|law| (estimate(law) - value) / spread(law));
        let mut errors: Vec<f64> = errors.filter(|error| error.is_finite()).collect();
        if errors.is_empty() {
            return Interval { value, low: value, high: value };
        }
        errors.sort_by(f64::total_cmp);
        let tail = ((errors.len() + 1) / 40).max(1);
        let undone = |error: f64| value - error * spread(&self.fit);
        Interval { value, low: undone(errors[errors.len() - tail]), high: undone(errors[tail - 1]) }
    }
}
