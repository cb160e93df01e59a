//! Fits by L-moments, which are means of the sorted values with weights. Their method is Hosking's (1990).

use std::f64::consts::LN_2;

use crate::scenarios::FloodLaw;
use crate::search::first_where;

const EULER: f64 = 0.577_215_664_901_532_9;

pub struct LMoments {
    mean: f64,
    /// Half the mean difference between two values.
    scale: f64,
    skewness: f64,
}

impl LMoments {
    /// From the unbiased probability-weighted moments of three values or more.
    pub fn of(values: &[f64]) -> Self {
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        let count = sorted.len() as f64;
        let weighted = |order: u32| {
            let weight = |rank: f64| (0..order).map(f64::from).map(|k| (rank - k) / (count - 1.0 - k)).product::<f64>();
            (0..).zip(&sorted).map(|(rank, value)| weight(f64::from(rank)) * value).sum::<f64>() / count
        };
        let [mean, first, second] = [0, 1, 2].map(weighted);
        let scale = 2.0 * first - mean;
        Self { mean, scale, skewness: (6.0 * second - 6.0 * first + mean) / scale }
    }

    pub fn gumbel(&self) -> FloodLaw {
        let scale_m3s = self.scale / LN_2;
        FloodLaw { floods_per_year: 1.0, location_m3s: self.mean - EULER * scale_m3s, scale_m3s, shape: 0.0 }
    }

    /// The shape ξ solves skewness = 2 (3^ξ - 1) / (2^ξ - 1) - 3, which rises with it.
    pub fn gev(&self) -> FloodLaw {
        let rise = |base: f64, shape: f64| libm::expm1(shape * libm::log(base));
        let skewness = |shape: f64| 2.0 * rise(3.0, shape) / rise(2.0, shape) - 3.0;
        let shape = first_where(-10.0, 0.999, 60, |shape| skewness(shape) >= self.skewness);
        if shape.abs() < 1e-7 {
            return self.gumbel();
        }
        let gamma = libm::tgamma(1.0 - shape);
        let scale_m3s = self.scale * shape / (rise(2.0, shape) * gamma);
        FloodLaw { floods_per_year: 1.0, location_m3s: self.mean - scale_m3s * (gamma - 1.0) / shape, scale_m3s, shape }
    }

    /// The shape and the scale, if the values are excesses over a known threshold.
    pub fn pareto(&self) -> (f64, f64) {
        let shape = 2.0 - self.mean / self.scale;
        (shape, self.mean * (1.0 - shape))
    }
}

/// The laws under which a simulated record has exactly these L-moments. Its random numbers say how often each of its
/// peaks is exceeded.
impl LMoments {
    /// The skewness of the record depends on the shape alone, and rises with it.
    pub fn matching_gev(&self, rates_per_year: &[f64]) -> FloodLaw {
        let shape = first_shape(|shape| Self::of_standard(shape, rates_per_year).skewness >= self.skewness);
        self.matching_with_shape(shape, rates_per_year)
    }

    pub fn matching_with_shape(&self, shape: f64, rates_per_year: &[f64]) -> FloodLaw {
        let standard = Self::of_standard(shape, rates_per_year);
        let scale_m3s = self.scale / standard.scale;
        FloodLaw { floods_per_year: 1.0, location_m3s: self.mean - scale_m3s * standard.mean, scale_m3s, shape }
    }

    /// The shape and the scale, for excesses. Their scale over their mean depends on the shape alone, and rises with it.
    pub fn matching_pareto(&self, shares: &[f64]) -> (f64, f64) {
        let variation = |moments: &Self| moments.scale / moments.mean;
        let shape = first_shape(|shape| variation(&Self::of_standard(shape, shares)) >= variation(self));
        (shape, self.mean / Self::of_standard(shape, shares).mean)
    }

    /// Of the record under a law with a location of 0 and a scale of 1.
    fn of_standard(shape: f64, rates: &[f64]) -> Self {
        let law = FloodLaw { floods_per_year: 1.0, location_m3s: 0.0, scale_m3s: 1.0, shape };
        Self::of(&rates.iter().map(|&rate| law.peak_m3s(rate)).collect::<Vec<_>>())
    }
}

/// No torrent has a shape near either end of the search.
fn first_shape(holds: impl Fn(f64) -> bool) -> f64 {
    first_where(-4.0, 4.0, 20, holds)
}
