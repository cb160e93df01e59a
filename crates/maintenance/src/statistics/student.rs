//! Student's 95 % interval for a mean, with the same bits on any CPU.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

/// A mean, and the ends of its 95 % interval. A single value has none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub mean: f64,
    pub low: Option<f64>,
    pub high: Option<f64>,
}

/// Intervals for samples of one size.
pub struct Student {
    /// The 97.5 % quantile. A single value has none.
    quantile: Option<f64>,
}

impl Student {
    pub fn for_size(size: usize) -> Self {
        Self { quantile: (size > 1).then(|| quantile_975(size - 1)) }
    }

    /// The mean of a sample that is not empty, and its interval.
    pub fn estimate(&self, sample: &[f64]) -> Estimate {
        let size = sample.len() as f64;
        let mean = sample.iter().sum::<f64>() / size;
        let squares: f64 = sample.iter().map(|value| (value - mean) * (value - mean)).sum();
        let reach = self.quantile.map(|quantile| quantile * (squares / (size - 1.0) / size).sqrt());
        Estimate { mean, low: reach.map(|reach| mean - reach), high: reach.map(|reach| mean + reach) }
    }
}

/// P(|T| < t) for t = √ν tan θ. With t so written the density is proportional to cos^(ν−1) θ,
/// and integrating by parts lowers ν by two at each term.
fn central_probability(angle: f64, freedom: usize) -> f64 {
    let (sine, cosine) = libm::sincos(angle);
    let is_odd = freedom % 2 == 1;
    let mut sum = 0.0;
    let mut term = if is_odd { cosine } else { 1.0 };
    for power in (freedom % 2..freedom - 1).step_by(2) {
        sum += term;
        term *= cosine * cosine * (power + 1) as f64 / (power + 2) as f64;
    }
    if is_odd { FRAC_2_PI * (angle + sine * sum) } else { sine * sum }
}

fn quantile_975(freedom: usize) -> f64 {
    let mut low = 0.0;
    let mut high = FRAC_PI_2;
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        if central_probability(middle, freedom) < 0.95 {
            low = middle;
        } else {
            high = middle;
        }
    }
    (freedom as f64).sqrt() * libm::tan(low)
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{ContinuousCDF, StudentsT};

    #[test]
    fn quantiles_agree_with_statrs() {
        for freedom in [1, 2, 3, 4, 9, 30, 199, 5000] {
            let probability = StudentsT::new(0.0, 1.0, freedom as f64).unwrap().cdf(super::quantile_975(freedom));
            // statrs takes another way, the incomplete beta function; both are good to rounding.
            assert!((probability - 0.975).abs() < 1e-10, "{freedom}: {probability}");
        }
    }
}
