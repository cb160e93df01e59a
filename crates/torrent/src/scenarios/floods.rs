//! Series of floods: Poisson dates and peaks from a gamma law or from a gauge's.

use talweg_core::quantity::Invalid;
use talweg_core::random::{Seed, Stream};

use super::flood_law::FloodLaw;
use super::trend::Trend;

/// Peaks are drawn again until one is below the cut, so some must be.
const LEAST_SHARE_KEPT: f64 = 0.001;

/// A law of peak discharges, given that the peak is at most `max_m3s`.
#[derive(Clone, Copy, Debug)]
pub struct Peaks {
    law: PeakDistribution,
    max_m3s: f64,
}

#[derive(Clone, Copy, Debug)]
enum PeakDistribution {
    Gamma { shape: f64, scale_m3s: f64 },
    Fitted(FloodLaw),
}

impl Peaks {
    pub fn new(shape: f64, scale_m3s: f64, max_m3s: Option<f64>) -> Result<Self, Invalid> {
        let kept = |max_m3s: f64| statrs::function::gamma::checked_gamma_lr(shape, max_m3s / scale_m3s);
        match max_m3s {
            Some(max_m3s) if !kept(max_m3s).is_ok_and(|share| share >= LEAST_SHARE_KEPT) => Err(Invalid::new(
                format!("a cut at {max_m3s} m3/s keeps almost nothing of a law whose mean is {}", shape * scale_m3s),
                "raise the cut, or lower the shape or the scale",
            )),
            _ => Ok(Self {
                law: PeakDistribution::Gamma { shape, scale_m3s },
                max_m3s: max_m3s.unwrap_or(f64::INFINITY),
            }),
        }
    }

    pub fn fitted(law: FloodLaw, max_m3s: Option<f64>) -> Result<Self, Invalid> {
        let keeps_little = |max_m3s: &f64| 1.0 - law.share_above(max_m3s.max(law.location_m3s)) < LEAST_SHARE_KEPT;
        if let Some(max_m3s) = max_m3s.filter(keeps_little) {
            let cause = format!("a cut at {max_m3s} m3/s keeps almost nothing of floods above {}", law.location_m3s);
            return Err(Invalid::new(cause, "raise `max_peak_m3s`"));
        }
        Ok(Self { law: PeakDistribution::Fitted(law), max_m3s: max_m3s.unwrap_or(f64::INFINITY) })
    }

    fn draw_m3s(&self, stream: &mut Stream) -> f64 {
        loop {
            let peak_m3s = match self.law {
                PeakDistribution::Gamma { shape, scale_m3s } => scale_m3s * gamma(shape, stream),
                PeakDistribution::Fitted(law) => law.exceeded_m3s(stream.uniform()),
            };
            if peak_m3s <= self.max_m3s {
                return peak_m3s;
            }
        }
    }
}

/// A gamma variate of scale 1, by the rejection method of Marsaglia and Tsang (2000).
fn gamma(shape: f64, stream: &mut Stream) -> f64 {
    if shape < 1.0 {
        return gamma(shape + 1.0, stream) * libm::pow(stream.uniform(), 1.0 / shape);
    }
    let mode = shape - 1.0 / 3.0;
    loop {
        let normal = stream.normal();
        let root = 1.0 + normal / (9.0 * mode).sqrt();
        let cube = root * root * root;
        if cube > 0.0 && -stream.exponential() < 0.5 * normal * normal + mode * (1.0 - cube + libm::log(cube)) {
            return mode * cube;
        }
    }
}

/// Source: Chahrour et al. (2024), Reliability Engineering & System Safety 243, section 4.1.
#[derive(Clone, Copy, Debug)]
pub struct FloodRegime {
    pub floods_per_year: f64,
    pub peaks: Peaks,
    pub trend: Trend,
}

impl FloodRegime {
    /// One scenario's `(time_years, peak_m3s)`, in order of date and without end.
    ///
    /// Each flood has its own stream, so a new law of peaks leaves the dates alone.
    pub fn floods(&self, scenario: Seed) -> impl Iterator<Item = (f64, f64)> {
        (0..).scan(0.0, move |steady_years, flood| {
            let mut stream = scenario.item(flood).stream();
            *steady_years += stream.exponential() / self.floods_per_year;
            let time_years = self.trend.years(*steady_years);
            Some((time_years, self.peaks.draw_m3s(&mut stream) * self.trend.size_factor(time_years)))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DRAWS: usize = 40_000;

    fn sample(shape: f64, max_m3s: Option<f64>) -> Vec<(f64, f64)> {
        let regime = FloodRegime {
            floods_per_year: 0.1,
            peaks: Peaks::new(shape, 2.0, max_m3s).unwrap(),
            trend: Trend::default(),
        };
        regime.floods(Seed::new(3)).take(DRAWS).collect()
    }

    fn mean_peak_m3s(floods: &[(f64, f64)]) -> f64 {
        floods.iter().map(|flood| flood.1).sum::<f64>() / DRAWS as f64
    }

    #[test]
    fn cut_peaks_have_the_mean_of_the_truncated_law() {
        // The mean is 6 P(4, 4) / P(3, 4), with P(3, 4) = 1 - 13 / e^4 and P(4, 4) = 1 - (71 / 3) / e^4.
        let tail = libm::exp(-4.0);
        let expected_m3s = 6.0 * (1.0 - 71.0 / 3.0 * tail) / (1.0 - 13.0 * tail);
        let floods = sample(3.0, Some(8.0));
        // Four standard errors, with a standard deviation of 1.9.
        assert!((mean_peak_m3s(&floods) - expected_m3s).abs() < 0.038);
        assert!(floods.iter().all(|flood| flood.1 <= 8.0));
    }

    #[test]
    fn a_shape_below_one_keeps_its_mean() {
        // Four standard errors, with a standard deviation of 2 sqrt(0.4).
        assert!((mean_peak_m3s(&sample(0.4, None)) - 0.8).abs() < 0.026);
    }

    #[test]
    fn gaps_are_exponential_whatever_the_peaks() {
        let floods = sample(3.0, Some(8.0));
        let long = floods.windows(2).filter(|pair| pair[1].0 - pair[0].0 > 20.0).count() as f64 / DRAWS as f64;
        // Four binomial standard errors.
        assert!((long - libm::exp(-2.0)).abs() < 0.007);
        assert!(floods.iter().zip(sample(0.4, None)).all(|(a, b)| a.0 == b.0));
    }

    #[test]
    fn a_cut_that_keeps_nothing_is_refused() {
        assert!(Peaks::new(30.0, 2.0, Some(8.0)).unwrap_err().cause.contains("almost nothing"));
    }
}
