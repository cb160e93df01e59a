//! The generalised Pareto law that fits some excesses over a threshold, and how far the fit may be off.

use rayon::prelude::*;
use talweg_core::quantity::{Finite, Invalid, NonNegative, Positive};
use talweg_core::random::Seed;
use talweg_maintenance::statistics::Moments;

use super::pareto::Pareto;
use crate::search::peak_between;

const FEWEST: usize = 5;
/// With this many, the 10th from each end bounds 95 % of the refits.
const BOOTSTRAP_SAMPLES: usize = 399;
const BOOTSTRAP_TAIL: usize = 10;
/// A longer record is simulated at this size, and its errors are scaled by the square root of the ratio.
const LARGEST_SIMULATED: usize = 500;

/// How finely a peak of the likelihood is looked for.
#[derive(Clone, Copy)]
struct Search {
    grid_steps: usize,
    refinements: usize,
}

const FINE: Search = Search { grid_steps: 600, refinements: 50 };
/// It places the shape within about 0.001, which is enough for a spread.
const COARSE: Search = Search { grid_steps: 120, refinements: 14 };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Estimator {
    MaximumLikelihood,
    /// For a sample whose likelihood has no peak.
    ZhangStephens,
}

#[derive(Clone, Copy, Debug)]
pub struct ParetoFit {
    pub shape: f64,
    pub scale: f64,
    pub log_likelihood: f64,
    pub estimator: Estimator,
}

/// Of one parameter: its standard error and its 95 % interval.
#[derive(Clone, Copy, Debug)]
pub struct Uncertainty {
    pub std_err: f64,
    pub low: f64,
    pub high: f64,
}

impl ParetoFit {
    /// By maximum likelihood, or by Zhang and Stephens's estimator where the likelihood has no peak.
    pub fn of(excesses: &[f64]) -> Result<Self, Invalid> {
        if excesses.len() < FEWEST {
            let cause = format!("{} values are above the threshold, and a fit needs at least {FEWEST}", excesses.len());
            return Err(Invalid::new(cause, "lower the threshold, or give the law by hand"));
        }
        Ok(Profile::of(excesses).fit(FINE))
    }

    /// Of the shape and of the scale, by a parametric bootstrap: records of `count` values are drawn from this law
    /// and fitted again. The interval is the basic one, which turns the refits' errors round, and so undoes their bias.
    pub fn uncertainties(&self, count: usize) -> [Uncertainty; 2] {
        let size = count.min(LARGEST_SIMULATED);
        let shrinking = (size as f64 / count as f64).sqrt();
        let law =
            Pareto { shape: Finite::of(self.shape), scale_m3: Positive::of(1.0), threshold_m3: NonNegative::of(0.0) };
        let errors = |index: usize| {
            // A fixed seed makes the result a function of the record alone.
            let mut stream = Seed::new(0).item(index as u64).stream();
            let sample: Vec<f64> = (0..size).map(|_| law.volume_m3(stream.uniform())).collect();
            let refit = Profile::of(&sample).fit(COARSE);
            (shrinking * (refit.shape - self.shape), shrinking * libm::log(refit.scale))
        };
        let (shapes, log_scales) = (0..BOOTSTRAP_SAMPLES).into_par_iter().map(errors).unzip();
        [
            Uncertainty::from_errors(shapes, |error| self.shape + error),
            Uncertainty::from_errors(log_scales, |error| self.scale * libm::exp(error)),
        ]
    }
}

impl Uncertainty {
    /// `moved` gives the estimate moved by an error.
    fn from_errors(mut errors: Vec<f64>, moved: impl Fn(f64) -> f64) -> Self {
        errors.sort_by(f64::total_cmp);
        let mut refits = Moments::default();
        for &error in &errors {
            refits.add(moved(error));
        }
        Self {
            std_err: refits.std_dev().unwrap_or(0.0),
            low: moved(-errors[errors.len() - BOOTSTRAP_TAIL]),
            high: moved(-errors[BOOTSTRAP_TAIL - 1]),
        }
    }
}

/// The likelihood along θ = shape / scale alone: with θ held, the best shape is the mean of ln(1 + θx).
/// θ is in units of 1 / max(x), so it runs from −1 upwards.
struct Profile<'a> {
    excesses: &'a [f64],
    largest: f64,
}

impl<'a> Profile<'a> {
    fn of(excesses: &'a [f64]) -> Self {
        Self { excesses, largest: excesses.iter().copied().fold(0.0, f64::max) }
    }

    fn fit(&self, search: Search) -> ParetoFit {
        self.peak(search).unwrap_or_else(|| self.zhang_stephens())
    }

    fn at(&self, theta: f64) -> ParetoFit {
        let count = self.excesses.len() as f64;
        let shape =
            self.excesses.iter().map(|excess| libm::log1p(theta * (excess / self.largest))).sum::<f64>() / count;
        let scale = if theta == 0.0 { self.excesses.iter().sum::<f64>() / count } else { shape / theta * self.largest };
        let log_likelihood = -count * (libm::log(scale) + shape + 1.0);
        ParetoFit { shape, scale, log_likelihood, estimator: Estimator::MaximumLikelihood }
    }

    /// The highest peak with a shape above −1; below that the likelihood has no bound.
    /// θ is written e^t − 1, so that an even grid in t covers every scale.
    fn peak(&self, Search { grid_steps, refinements }: Search) -> Option<ParetoFit> {
        let at = |t: f64| self.at(libm::expm1(t));
        let place = |step: usize| -20.0 + 60.0 * step as f64 / grid_steps as f64;
        let grid: Vec<ParetoFit> = (0..=grid_steps).map(|step| at(place(step))).collect();
        let height = |step: usize| grid[step].log_likelihood;
        let is_peak = |&step: &usize| {
            grid[step].shape > -1.0 && height(step) > height(step - 1) && height(step) >= height(step + 1)
        };
        let peak = (1..grid_steps).filter(is_peak).max_by(|&a, &b| height(a).total_cmp(&height(b)))?;
        Some(at(peak_between(place(peak - 1), place(peak + 1), refinements, |t| at(t).log_likelihood)))
    }

    /// The estimator of Zhang and Stephens (2009): the mean of some values of θ, weighted by their likelihood.
    /// The values are θ_j = −1 / max(x) + (√(m / (j − ½)) − 1) / (3 x*), with x* the first quartile and m = 20 + √n.
    fn zhang_stephens(&self) -> ParetoFit {
        let mut sorted = self.excesses.to_vec();
        sorted.sort_by(f64::total_cmp);
        let quartile = sorted[(sorted.len() + 2) / 4 - 1] / self.largest;
        let points = 20 + sorted.len().isqrt();
        let theta = |point: usize| -1.0 + ((points as f64 / (point as f64 - 0.5)).sqrt() - 1.0) / (3.0 * quartile);
        let heights: Vec<f64> = (1..=points).map(|point| self.at(theta(point)).log_likelihood).collect();
        let highest = heights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let weights: Vec<f64> = heights.iter().map(|height| libm::exp(height - highest)).collect();
        let weighted: f64 = (1..).zip(&weights).map(|(point, weight)| weight * theta(point)).sum();
        ParetoFit { estimator: Estimator::ZhangStephens, ..self.at(weighted / weights.iter().sum::<f64>()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample(shape: f64, size: usize, seed: u64) -> Vec<f64> {
        let law = Pareto { shape: Finite::of(shape), scale_m3: Positive::of(7e3), threshold_m3: NonNegative::of(0.0) };
        let mut stream = Seed::new(seed).stream();
        (0..size).map(|_| law.volume_m3(stream.uniform())).collect()
    }

    #[test]
    fn a_large_sample_gives_back_its_law_with_the_large_sample_errors() {
        for shape in [-0.3, 0.3, 1.5] {
            let sample = sample(shape, 1000, 11);
            let fit = ParetoFit::of(&sample).unwrap();
            let [of_shape, of_scale] = fit.uncertainties(sample.len());
            assert!((fit.shape - shape).abs() < 4.0 * of_shape.std_err, "{fit:?}");
            assert!((fit.scale - 7e3).abs() < 4.0 * of_scale.std_err, "{fit:?}");
            // The expected information gives (1 + shape) / √n. The refits leave 4 % of noise, and a short tail adds 10 %.
            assert!((of_shape.std_err * 1000.0_f64.sqrt() / (1.0 + fit.shape) - 1.0).abs() < 0.25, "{of_shape:?}");
            // The score in the scale is zero where mean(1 / (1 + θx)) = 1 / (1 + shape). A peak is found to about √ε.
            let mean = sample.iter().map(|x| 1.0 / (1.0 + fit.shape / fit.scale * x)).sum::<f64>() / 1000.0;
            assert!((mean * (1.0 + fit.shape) - 1.0).abs() < 1e-6, "{fit:?}");
        }
    }

    #[test]
    fn every_short_record_is_fitted_and_its_error_is_the_true_spread() {
        let fits: Vec<ParetoFit> = (0..600).map(|seed| ParetoFit::of(&sample(-0.3, 31, seed)).unwrap()).collect();
        assert!(fits.iter().any(|fit| fit.estimator == Estimator::ZhangStephens));
        let mut shapes = Moments::default();
        for fit in &fits {
            shapes.add(fit.shape);
        }
        let [stated, _] = ParetoFit { shape: -0.3, ..fits[0] }.uncertainties(31);
        // Each side has about 4 % of noise. The large-sample formula gives 0.126, which is 40 % short.
        assert!((stated.std_err / shapes.std_dev().unwrap() - 1.0).abs() < 0.15, "{stated:?} and {shapes:?}");
        let covers = |fit: &&ParetoFit| {
            let [Uncertainty { low, high, .. }, _] = fit.uncertainties(31);
            (low..=high).contains(&-0.3)
        };
        // 95 % of 60 is 57, with a deviation of 1.7.
        assert!(fits[..60].iter().filter(covers).count() >= 52);
    }

    #[test]
    fn the_second_estimator_agrees_with_the_first_on_a_long_record() {
        let sample = sample(0.2, 5000, 3);
        let profile = Profile::of(&sample);
        // Their difference falls as 1 / n, far below the standard error of 0.017.
        assert!((profile.zhang_stephens().shape - profile.fit(FINE).shape).abs() < 0.003);
    }

    #[test]
    fn evenly_spread_values_get_a_law_that_holds_them_all_and_too_few_are_refused() {
        let fit = ParetoFit::of(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]).unwrap();
        assert!(fit.estimator == Estimator::ZhangStephens && -fit.scale / fit.shape > 6.0, "{fit:?}");
        assert!(ParetoFit::of(&[1.0, 2.0]).unwrap_err().cause.contains("at least 5"));
    }
}
