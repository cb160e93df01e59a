//! How far a fit may be off, from many simulated records as long as the real one.
//!
//! Each record's random numbers give the one law under which it has exactly the L-moments of the real record. Those laws
//! are the plausible ones. Refits about the fitted law would stop too low for rare floods, whose error grows with the shape.

use rayon::prelude::*;
use talweg_core::random::{Seed, Stream};

use super::fit::{Law, PeakSample};
use super::l_moments::LMoments;
use crate::scenarios::FloodLaw;

const RECORDS: usize = 399;
/// The 10th from each end bounds 95 % of them.
const TAIL: usize = 10;

/// An estimate and its 95 % interval.
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

pub struct PlausibleLaws {
    fit: FloodLaw,
    laws: Vec<FloodLaw>,
}

impl PlausibleLaws {
    pub fn of(sample: &PeakSample, fit: FloodLaw) -> Self {
        let origin_m3s = if sample.law == Law::Pareto { sample.threshold_m3s } else { 0.0 };
        let moments = LMoments::of(&sample.peaks_m3s.iter().map(|peak_m3s| peak_m3s - origin_m3s).collect::<Vec<_>>());
        // A fixed seed makes the result a function of the record alone.
        let law = |index: usize| matching(sample, &moments, &mut Seed::new(0).item(index as u64).stream());
        Self { fit, laws: (0..RECORDS).into_par_iter().map(law).collect() }
    }

    /// Gives intervals of no width.
    pub fn none(fit: FloodLaw) -> Self {
        Self { fit, laws: Vec::new() }
    }

    pub fn interval(&self, estimate: impl Fn(&FloodLaw) -> f64) -> Interval {
        let value = estimate(&self.fit);
        if self.laws.is_empty() {
            return Interval { value, low: value, high: value };
        }
        let mut values: Vec<f64> = self.laws.iter().map(estimate).collect();
        values.sort_by(f64::total_cmp);
        // On an odd record, a fit by likelihood can lie outside what the L-moments allow.
        Interval { value, low: values[TAIL - 1].min(value), high: values[RECORDS - TAIL].max(value) }
    }
}

/// For a Pareto law, `moments` are those of the excesses over the threshold.
fn matching(sample: &PeakSample, moments: &LMoments, stream: &mut Stream) -> FloodLaw {
    let count = sample.peaks_m3s.len();
    let exponentials: Vec<f64> = (0..count).map(|_| stream.exponential()).collect();
    match sample.law {
        Law::Gev => moments.matching_gev(&exponentials),
        Law::Gumbel => moments.matching_with_shape(0.0, &exponentials),
        Law::Pareto => {
            // These are the gaps between floods that come once a year. The record ends somewhere in the next one.
            let years_at_one_a_year = exponentials.iter().sum::<f64>() + stream.uniform() * stream.exponential();
            let (shape, scale_m3s) = moments.matching_pareto(&(0..count).map(|_| stream.uniform()).collect::<Vec<_>>());
            let floods_per_year = years_at_one_a_year / sample.years;
            FloodLaw { floods_per_year, location_m3s: sample.threshold_m3s, scale_m3s, shape }
        }
    }
}
