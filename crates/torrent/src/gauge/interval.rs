//! How far a fit may be off, from many simulated records as long as the real one.

use rayon::prelude::*;
use talweg_core::random::{Seed, Stream};

use super::fit::{FEWEST_PEAKS, Law, PeakSample};
use super::l_moments::LMoments;
use crate::scenarios::{FloodLaw, poisson};

/// With this many, the 10th from each end bounds 95 % of them.
const RECORDS: usize = 399;

/// An estimate and its 95 % interval.
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

pub struct Bootstrap {
    fit: FloodLaw,
    simulated: Simulated,
}

/// One law for each simulated record.
enum Simulated {
    /// The record is drawn from the fitted law, and fitted again.
    Refits(Vec<FloodLaw>),
    /// The law under which the record's random numbers give the L-moments of the real one. This is for a GEV law,
    /// whose errors grow so fast with the shape that refits about the fitted shape stop too low for rare floods.
    Matches(Vec<FloodLaw>),
}

impl Bootstrap {
    pub fn of(sample: &PeakSample, fit: FloodLaw) -> Self {
        // A fixed seed makes the result a function of the record alone.
        let streams = (0..RECORDS).into_par_iter().map(|index| Seed::new(0).item(index as u64).stream());
        let simulated = if sample.law == Law::Gev {
            let moments = LMoments::of(&sample.peaks_m3s);
            let matching = |mut stream: Stream| {
                moments.matching_gev(&sample.peaks_m3s.iter().map(|_| stream.exponential()).collect::<Vec<_>>())
            };
            Simulated::Matches(streams.map(matching).collect())
        } else {
            Simulated::Refits(streams.filter_map(|stream| refit(sample, fit, stream)).collect())
        };
        Self { fit, simulated }
    }

    /// Gives intervals of no width.
    pub fn none(fit: FloodLaw) -> Self {
        Self { fit, simulated: Simulated::Refits(Vec::new()) }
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

    /// Refits give the studentised interval: each one's error is measured in its own `spread`, which is roughly
    /// proportional to the standard error. Their plain percentiles would stop too low for rare floods.
    fn interval(&self, estimate: impl Fn(&FloodLaw) -> f64, spread: impl Fn(&FloodLaw) -> f64) -> Interval {
        let value = estimate(&self.fit);
        let mut plausible: Vec<f64> = match &self.simulated {
            Simulated::Refits(laws) => {
                laws.iter().map(|law| value - (estimate(law) - value) / spread(law) * spread(&self.fit)).collect()
            }
            Simulated::Matches(laws) => laws.iter().map(estimate).collect(),
        };
        plausible.retain(|own| own.is_finite());
        if plausible.is_empty() {
            return Interval { value, low: value, high: value };
        }
        plausible.sort_by(f64::total_cmp);
        let tail = ((plausible.len() + 1) / 40).max(1);
        // On an odd record, a fit by likelihood can lie outside what the L-moments allow.
        Interval { value, low: plausible[tail - 1].min(value), high: plausible[plausible.len() - tail].max(value) }
    }
}

/// `None` if no law fits the record that is drawn.
fn refit(sample: &PeakSample, fit: FloodLaw, mut stream: Stream) -> Option<FloodLaw> {
    let count = sample.peaks_m3s.len();
    let peaks_m3s = if sample.law == Law::Pareto {
        let count = poisson(count as f64, &mut stream).max(FEWEST_PEAKS);
        (0..count).map(|_| fit.exceeded_m3s(stream.uniform())).collect()
    } else {
        (0..count).map(|_| fit.peak_m3s(stream.exponential())).collect()
    };
    PeakSample { peaks_m3s, ..*sample }.fit().ok().map(|fitted| fitted.law)
}
