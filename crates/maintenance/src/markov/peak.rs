//! The search for the log rates of greatest likelihood.

use std::ops::RangeInclusive;

use super::likelihood::Likelihood;
use super::matrix::Matrix;
use super::moves::Moves;
use super::records::Pair;

const MAX_STEPS: usize = 200;
/// The steps that may use the products of the scores (Berndt, Hall, Hall and Hausman, 1974), which cost nothing more.
/// Newton's steps come next: they are dearer, but converge as fast where the model is wrong.
const CHEAP_STEPS: usize = 30;
/// The gains in log-likelihood below which Newton's steps take over, and below which the search ends.
const NEAR_GAIN: f64 = 1e-3;
const LAST_GAIN: f64 = 1e-9;
/// About the most that a log rate changes in a step.
const LONGEST_STEP: f64 = 2.0;

pub struct Search<'a> {
    pub pairs: &'a [Pair],
    pub moves: &'a Moves,
    /// Of every log rate.
    pub bounds: RangeInclusive<f64>,
}

pub struct Peak {
    pub log_rates: Vec<f64>,
    pub has_converged: bool,
}

struct Point {
    log_rates: Vec<f64>,
    likelihood: Likelihood,
}

/// A change of every log rate, and twice the gain that it promises.
struct Step {
    changes: Vec<f64>,
    gain: f64,
}

impl Search<'_> {
    /// Only the rates listed in `fitted` move from `start`.
    pub fn peak(&self, start: Vec<f64>, fitted: &[usize]) -> Peak {
        let mut point = self.at(start);
        let mut gain = f64::INFINITY;
        for count in 0..MAX_STEPS {
            let free: Vec<usize> = fitted.iter().copied().filter(|&index| !self.is_held(&point, index)).collect();
            let is_near = gain < NEAR_GAIN || count >= CHEAP_STEPS;
            let newton = is_near.then(|| self.climb(&point, &free, self.information(&point.log_rates, &free)));
            let products = |row: usize, column: usize| point.likelihood.score_products[(free[row], free[column])];
            let cheap = || self.climb(&point, &free, Matrix::from_fn(free.len(), products));
            let Some(next) = newton.flatten().or_else(cheap) else { break };
            (point, gain) = next;
            if gain < LAST_GAIN {
                break;
            }
        }
        Peak { log_rates: point.log_rates, has_converged: gain < NEAR_GAIN }
    }

    /// Minus the second derivatives of the log-likelihood among the `free` log rates, by differences of the score.
    pub fn information(&self, log_rates: &[f64], free: &[usize]) -> Matrix {
        // The error of a central difference is then about 1e-9 of the result.
        const SHIFT: f64 = 1e-4;
        let slopes = |&index: &usize| -> Vec<f64> {
            let [below, above] = [-SHIFT, SHIFT].map(|shift| {
                let mut shifted = log_rates.to_vec();
                shifted[index] += shift;
                self.at(shifted).likelihood.score
            });
            free.iter().map(|&other| (below[other] - above[other]) / (2.0 * SHIFT)).collect()
        };
        let slopes: Vec<Vec<f64>> = free.iter().map(slopes).collect();
        Matrix::from_fn(free.len(), |row, column| slopes[row][column].midpoint(slopes[column][row]))
    }

    pub fn bounded(&self, log_rate: f64) -> f64 {
        log_rate.clamp(*self.bounds.start(), *self.bounds.end())
    }

    fn at(&self, log_rates: Vec<f64>) -> Point {
        let rates_per_year: Vec<f64> = log_rates.iter().copied().map(libm::exp).collect();
        Point { likelihood: Likelihood::of(self.pairs, self.moves, &rates_per_year), log_rates }
    }

    /// Whether a rate lies on a bound, and the likelihood grows beyond it.
    fn is_held(&self, point: &Point, index: usize) -> bool {
        let ahead = if point.likelihood.score[index] > 0.0 { self.bounds.end() } else { self.bounds.start() };
        point.log_rates[index] == *ahead
    }

    /// A point that is no lower, by a step that is halved as often as needed, and that step's gain.
    fn climb(&self, from: &Point, free: &[usize], information: Matrix) -> Option<(Point, f64)> {
        let step = damped_step(&from.likelihood.score, free, information)?;
        let rounding = 1e-13 * (1.0 + from.likelihood.log.abs());
        let mut trials = (0..30).map(|halvings| {
            let moved = |(log_rate, change): (&f64, &f64)| self.bounded(log_rate + libm::scalbn(*change, -halvings));
            self.at(from.log_rates.iter().zip(&step.changes).map(moved).collect())
        });
        let higher = trials.find(|trial| trial.likelihood.log >= from.likelihood.log - rounding)?;
        Some((higher, step.gain))
    }
}

/// None if it leads downhill. The damping is in proportion to the score, so it vanishes at the peak.
fn damped_step(score: &[f64], free: &[usize], mut information: Matrix) -> Option<Step> {
    let slopes: Vec<f64> = free.iter().map(|&index| score[index]).collect();
    for (index, slope) in slopes.iter().enumerate() {
        information[(index, index)] += slope.abs() / LONGEST_STEP + ridge(information[(index, index)]);
    }
    let solution = information.solve(&slopes)?;
    let longest = solution.iter().fold(LONGEST_STEP, |longest, change| change.abs().max(longest));
    let mut step = Step { changes: vec![0.0; score.len()], gain: 0.0 };
    for (&index, change) in free.iter().zip(solution) {
        step.changes[index] = change * LONGEST_STEP / longest;
        step.gain += change * score[index];
    }
    (step.gain >= 0.0).then_some(step)
}

/// Added to the diagonal of the information, it outweighs its error where the likelihood is flat.
pub fn ridge(diagonal: f64) -> f64 {
    1e-8 * diagonal.abs() + 1e-10
}
