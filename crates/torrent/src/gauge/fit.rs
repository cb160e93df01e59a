//! The law that fits some peaks.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::quantity::Invalid;

use super::l_moments::LMoments;
use super::likelihood;
use crate::scenarios::{Estimator, FloodLaw, ParetoFit};

const FEWEST_PEAKS: usize = 5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Law {
    /// The generalised extreme value law, of each water year's largest discharge.
    #[default]
    Gev,
    /// The same with a shape of zero, which is steadier on a short record.
    Gumbel,
    /// The generalised Pareto law, of the peaks over `threshold_m3s`.
    Pareto,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    #[default]
    MaximumLikelihood,
    LMoments,
}

impl Law {
    pub fn name(self) -> &'static str {
        match self {
            Self::Gev => "gev",
            Self::Gumbel => "gumbel",
            Self::Pareto => "pareto",
        }
    }

    /// How often the flood of a return period is exceeded. For annual maxima, the period is one over the chance
    /// that a year has such a flood. For peaks over a threshold, it is the mean time between them.
    pub fn rate_per_year(self, period_years: f64) -> f64 {
        if self == Self::Pareto { 1.0 / period_years } else { -libm::log1p(-1.0 / period_years) }
    }
}

/// Annual maxima, or peaks over a threshold, and how they are to be fitted.
#[derive(Clone, Debug)]
pub struct PeakSample {
    pub law: Law,
    pub method: Method,
    pub peaks_m3s: Vec<f64>,
    /// For a Pareto law.
    pub threshold_m3s: f64,
    /// The time in which the peaks came, without gaps.
    pub years: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Fitted {
    pub law: FloodLaw,
    /// Not the method asked for, if the likelihood has no peak.
    pub estimator: &'static str,
}

impl PeakSample {
    pub fn fit(&self) -> Result<Fitted, Invalid> {
        const LIKELIHOOD: &str = "maximum_likelihood";
        const L_MOMENTS: &str = "l_moments";
        self.check()?;
        let peaks = &self.peaks_m3s;
        let excesses = || peaks.iter().map(|peak_m3s| peak_m3s - self.threshold_m3s).collect::<Vec<_>>();
        let pareto = |(shape, scale_m3s)| {
            let floods_per_year = peaks.len() as f64 / self.years;
            FloodLaw { floods_per_year, location_m3s: self.threshold_m3s, scale_m3s, shape }
        };
        let (law, estimator) = match (self.law, self.method) {
            (Law::Gumbel, Method::MaximumLikelihood) => (likelihood::gumbel(peaks), LIKELIHOOD),
            (Law::Gumbel, Method::LMoments) => (LMoments::of(peaks).gumbel(), L_MOMENTS),
            (Law::Gev, Method::MaximumLikelihood) => match likelihood::gev(peaks) {
                Some(law) => (law, LIKELIHOOD),
                None => (LMoments::of(peaks).gev(), L_MOMENTS),
            },
            (Law::Gev, Method::LMoments) => (LMoments::of(peaks).gev(), L_MOMENTS),
            (Law::Pareto, Method::MaximumLikelihood) => {
                let fit = ParetoFit::of(&excesses())?;
                let has_peak = fit.estimator == Estimator::MaximumLikelihood;
                (pareto((fit.shape, fit.scale)), if has_peak { LIKELIHOOD } else { "zhang_stephens" })
            }
            (Law::Pareto, Method::LMoments) => (pareto(LMoments::of(&excesses()).pareto()), L_MOMENTS),
        };
        if !(law.scale_m3s > 0.0 && law.peak_m3s(1e-4).is_finite()) {
            return Err(Invalid::new("no law fits its peaks", "check the largest discharges, and their unit"));
        }
        Ok(Fitted { law, estimator })
    }

    fn check(&self) -> Result<(), Invalid> {
        let count = self.peaks_m3s.len();
        if count < FEWEST_PEAKS {
            let (what, hint) = match self.law {
                Law::Pareto => ("floods above the threshold", "lower `threshold_m3s`"),
                _ => ("complete water years", "give a longer record, lower `min_coverage`, or take `law: pareto`"),
            };
            return Err(Invalid::new(format!("it has {count} {what}, and a fit needs at least {FEWEST_PEAKS}"), hint));
        }
        let mut distinct = self.peaks_m3s.clone();
        distinct.sort_by(f64::total_cmp);
        distinct.dedup();
        if distinct.len() < 3 {
            let cause =
                format!("its {count} peaks take fewer than three values, up to {} m3/s", distinct[distinct.len() - 1]);
            return Err(Invalid::new(cause, "check that the gauge measures floods, and does not stop at a limit"));
        }
        Ok(())
    }
}
