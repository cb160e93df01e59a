//! The search for the least loss.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::random::Seed;

use super::evolution::{evolve, usual_size};
use super::simplex;
use super::trials::Trials;

/// A cloud of this standard deviation reaches most of each range.
pub const WIDE_STEP: f64 = 0.2;
/// With fewer evaluations for each parameter, an evolution strategy has not learnt its way before they are spent.
const FEWEST_FOR_GLOBAL: usize = 100;
/// The simplex needs about so many for each parameter, to settle the last digits.
const KEPT_FOR_SIMPLEX: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    /// Points spread over the ranges, then runs of an evolution strategy, on every thread. A simplex finishes.
    Global,
    /// The simplex of Nelder and Mead alone, which finds the hollow nearest to its start.
    Simplex,
}

impl Method {
    pub fn affordable(parameters: usize, evaluations: usize) -> Self {
        if evaluations >= FEWEST_FOR_GLOBAL * parameters { Self::Global } else { Self::Simplex }
    }
}

pub struct Effort {
    pub method: Method,
    /// Points spread over the whole box first.
    pub spread: usize,
    pub evaluations: usize,
    /// That of the first run of the evolution strategy.
    pub step: f64,
}

/// True if the search ended by itself, and not for want of evaluations.
pub fn search<'a>(trials: &'a Trials<'a>, effort: &Effort, seed: Seed) -> bool {
    let parameters = trials.best().point.len();
    let spread =
        if effort.method == Method::Global { effort.spread.max(effort.evaluations / 20) } else { effort.spread };
    let sobol =
        |index: usize| (0..parameters as u32).map(|axis| sobol_burley::sample(index as u32, axis, 0).into()).collect();
    trials.at((0..spread.min(effort.evaluations - 1)).map(sobol).collect());
    if effort.method == Method::Simplex {
        return simplex::descend(trials, &simplex::SIDES, effort.evaluations);
    }

    let limit = effort.evaluations - (KEPT_FOR_SIMPLEX * parameters).min(effort.evaluations / 5);
    let mut stream = seed.stream();
    let mut size = usual_size(parameters);
    let mut start = trials.best().point;
    let mut step = effort.step;
    let mut has_settled = false;
    // Each new run starts anywhere, with twice the points, as in Auger and Hansen (2005).
    loop {
        let before = trials.best().loss;
        let has_ended = evolve(trials, start, step, size, limit, &mut stream);
        if trials.best().loss < before || has_ended && !has_settled {
            has_settled = has_ended;
        }
        if !has_ended {
            break;
        }
        size *= 2;
        step = WIDE_STEP;
        start = (0..parameters).map(|_| stream.uniform()).collect();
    }
    simplex::descend(trials, &simplex::SIDES[2..], effort.evaluations) || has_settled
}
