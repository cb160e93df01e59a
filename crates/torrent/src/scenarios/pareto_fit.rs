//! The generalised Pareto law that is most likely for some excesses over a threshold.

use talweg_core::quantity::Invalid;

const FEWEST: usize = 5;
const GRID: usize = 600;

#[derive(Clone, Copy, Debug)]
pub struct ParetoFit {
    pub shape: f64,
    pub scale: f64,
    pub log_likelihood: f64,
}

impl ParetoFit {
    /// Maximum likelihood, for shapes above −1; below that the likelihood has no bound.
    ///
    /// With θ = shape / scale held, the best shape is the mean of ln(1 + θx), which leaves a search along θ alone.
    /// θ runs from −1 / max(x) upwards, and is written (e^t − 1) / max(x) so that a grid in t covers every scale.
    pub fn of(excesses: &[f64]) -> Result<Self, Invalid> {
        let count = excesses.len() as f64;
        if excesses.len() < FEWEST {
            let cause = format!("{count} values are above the threshold, and a fit needs at least {FEWEST}");
            return Err(Invalid::new(cause, "lower the threshold, or give the law by hand"));
        }
        let largest = excesses.iter().copied().fold(0.0, f64::max);
        let at = |t: f64| {
            let theta = libm::expm1(t);
            let shape = excesses.iter().map(|excess| libm::log1p(theta * (excess / largest))).sum::<f64>() / count;
            let scale = if theta == 0.0 { excesses.iter().sum::<f64>() / count } else { shape / theta * largest };
            Self { shape, scale, log_likelihood: -count * (libm::log(scale) + shape + 1.0) }
        };
        let place = |step: usize| -20.0 + 60.0 * step as f64 / GRID as f64;
        let grid: Vec<Self> = (0..=GRID).map(|step| at(place(step))).collect();
        let height = |step: usize| grid[step].log_likelihood;
        let is_peak = |&step: &usize| {
            grid[step].shape > -1.0 && height(step) > height(step - 1) && height(step) >= height(step + 1)
        };
        let peak = (1..GRID).filter(is_peak).max_by(|&a, &b| height(a).total_cmp(&height(b))).ok_or_else(|| {
            let cause = "the likelihood has no peak: the values crowd against their largest, or are all alike";
            Invalid::new(cause, "lower the threshold, or give the law by hand")
        })?;
        let mut low = place(peak - 1);
        let mut high = place(peak + 1);
        for _ in 0..50 {
            let third = (high - low) / 3.0;
            if at(low + third).log_likelihood < at(high - third).log_likelihood { low += third } else { high -= third }
        }
        Ok(at(0.5 * (low + high)))
    }

    /// Of the shape and the scale, from the expected information. They hold for large samples and shapes above −0.5.
    pub fn standard_errors(&self, count: usize) -> Option<(f64, f64)> {
        let grown = 1.0 + self.shape;
        let count = count as f64;
        (self.shape > -0.5).then(|| (grown / count.sqrt(), self.scale * (2.0 * grown / count).sqrt()))
    }
}

#[cfg(test)]
mod tests {
    use talweg_core::quantity::{Finite, NonNegative, Positive};
    use talweg_core::random::Seed;

    use super::super::pareto::Pareto;
    use super::*;

    #[test]
    fn a_sample_gives_back_its_law_where_both_scores_vanish() {
        for shape in [-0.45, 0.0, 0.3, 1.5] {
            let law =
                Pareto { shape: Finite::of(shape), scale_m3: Positive::of(7e3), threshold_m3: NonNegative::of(0.0) };
            let mut stream = Seed::new(11).stream();
            let sample: Vec<f64> = (0..1000).map(|_| law.volume_m3(stream.uniform())).collect();
            let fit = ParetoFit::of(&sample).unwrap();
            let (shape_se, scale_se) = fit.standard_errors(sample.len()).unwrap();
            assert!((fit.shape - shape).abs() < 4.0 * shape_se && (fit.scale - 7e3).abs() < 4.0 * scale_se, "{fit:?}");
            // The score in the scale is zero where mean(1 / (1 + θx)) = 1 / (1 + shape). A peak is found to about √ε.
            let mean = sample.iter().map(|x| 1.0 / (1.0 + fit.shape / fit.scale * x)).sum::<f64>() / 1000.0;
            assert!((mean * (1.0 + fit.shape) - 1.0).abs() < 1e-6, "{fit:?}");
        }
    }

    #[test]
    fn too_few_or_equal_values_are_refused() {
        assert!(ParetoFit::of(&[1.0, 2.0]).unwrap_err().cause.contains("at least 5"));
        assert!(ParetoFit::of(&[3.0; 9]).unwrap_err().cause.contains("no peak"));
    }
}
