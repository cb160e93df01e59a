//! The product-limit estimate of a survival curve.

use talweg_core::quantity::Invalid;

use super::observation::{Observation, TIE, check, ties};
use crate::statistics::NORMAL_95;

/// The curve from one observed time until the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    pub time: f64,
    pub at_risk: f64,
    pub events: f64,
    pub censored: f64,
    pub survival: f64,
    /// Greenwood's sum of d / (n (n - d)): the variance of ln S.
    log_variance: f64,
}

impl Step {
    /// Greenwood's standard error. Undefined once the curve reaches zero.
    pub fn std_err(&self) -> Option<f64> {
        (self.survival > 0.0).then(|| self.survival * self.log_variance.sqrt())
    }

    /// The 95 % interval, symmetric in ln(-ln S). Undefined while the curve is at 1, and once it reaches zero.
    pub fn interval(&self) -> Option<(f64, f64)> {
        (self.survival > 0.0 && self.survival < 1.0).then(|| {
            let spread = libm::exp(NORMAL_95 * self.log_variance.sqrt() / -libm::log(self.survival));
            (libm::pow(self.survival, spread), libm::pow(self.survival, 1.0 / spread))
        })
    }
}

/// S(t) is the product of 1 - events / at risk over the times up to t. One step for each distinct time.
pub fn kaplan_meier(mut observations: Vec<Observation>) -> Result<Vec<Step>, Invalid> {
    check(&observations)?;
    let mut survival = 1.0;
    let mut log_variance = 0.0;
    let steps = ties(&mut observations).into_iter().map(|tie| {
        survival *= tie.survivors / tie.at_risk;
        log_variance += tie.events / (tie.at_risk * tie.survivors);
        Step {
            time: tie.time,
            at_risk: tie.at_risk,
            events: tie.events,
            censored: tie.censored,
            survival,
            log_variance,
        }
    });
    Ok(steps.collect())
}

/// The first time with S at or below a half. Where S rests on a half, the middle of that stretch, as in R.
pub fn median(curve: &[Step]) -> Option<f64> {
    let reached = curve.iter().find(|step| step.survival < 0.5 + TIE)?;
    let passed = curve.iter().find(|step| step.survival < 0.5 - TIE).unwrap_or(reached);
    Some(reached.time.midpoint(passed.time))
}
