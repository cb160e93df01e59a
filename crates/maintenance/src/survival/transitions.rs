//! The laws of the transitions out of one state: where a sojourn ends, and how long it takes.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::quantity::Invalid;

use super::aalen_johansen::aalen_johansen;
use super::kaplan_meier::kaplan_meier;
use super::lognormal::{Lognormal, fit_lognormal};
use super::observation::Observation;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Estimator {
    /// One curve for each destination, weighted by its count, as in the papers.
    #[default]
    KaplanMeier,
    /// The estimator for competing risks.
    AalenJohansen,
}

/// Which transition a censored sojourn belongs to, in a fit to one destination.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Censored {
    /// It is split among its state's transitions, in proportion to their counts.
    #[default]
    Shared,
    /// It counts in full in each of them.
    Each,
}

#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub estimator: Estimator,
    pub censored: Censored,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Transition {
    pub observations: usize,
    /// The chance of being picked on entering the state.
    pub weight: f64,
    /// `(time, chance of having fired by then)` at each rise. It can stop short of 1.
    pub steps: Vec<(f64, f64)>,
    /// Where the observations allow a fit.
    pub lognormal: Option<Lognormal>,
}

impl Method {
    /// The transition to `destination`, from all the sojourns in one state. A sojourn's cause is its next state.
    pub fn fit(&self, sojourns: &[Observation], destination: usize) -> Result<Transition, Invalid> {
        let observations = sojourns.iter().filter(|sojourn| sojourn.cause == destination).count();
        if observations == 0 {
            return Ok(Transition::default());
        }
        let share = observations as f64 / sojourns.iter().filter(|sojourn| sojourn.is_event()).count() as f64;
        let censored_weight = if self.censored == Censored::Shared { share } else { 1.0 };
        let own: Vec<Observation> = (sojourns
            .iter()
            .filter(|sojourn| sojourn.cause == destination || !sojourn.is_event()))
        .map(|sojourn| Observation { weight: if sojourn.is_event() { 1.0 } else { censored_weight }, ..*sojourn })
        .collect();
        let lognormal = fit_lognormal(&own).ok();
        let (weight, mut steps): (f64, Vec<(f64, f64)>) = match self.estimator {
            Estimator::KaplanMeier => {
                (share, kaplan_meier(own)?.iter().map(|step| (step.time, 1.0 - step.survival)).collect())
            }
            Estimator::AalenJohansen => competing(sojourns, destination)?,
        };
        steps.retain(|&(_, probability)| probability > 0.0);
        steps.dedup_by_key(|&mut (_, probability)| probability);
        Ok(Transition { observations, weight, steps, lognormal })
    }
}

/// A weight and a curve whose product is the destination's cumulative incidence.
fn competing(sojourns: &[Observation], destination: usize) -> Result<(f64, Vec<(f64, f64)>), Invalid> {
    let all = aalen_johansen(sojourns.to_vec())?;
    let own = all.causes.iter().find(|(cause, _)| *cause == destination).map_or(&[][..], |(_, incidence)| incidence);
    let reached = own.last().copied().unwrap_or(0.0);
    let ever_left = 1.0 - all.final_survival;
    let steps = all.times.iter().zip(own).map(|(&time, incidence)| (time, incidence / reached * ever_left));
    Ok((reached / ever_left, steps.collect()))
}
