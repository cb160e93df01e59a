//! Nelder and Mead's simplex (1965), restarted so that it does not stall in a valley. It finds the nearest hollow.

use argmin::core::{CostFunction, Error as Stop, Executor};
use argmin::solver::neldermead::NelderMead;

use super::trials::{Trials, Tried};

/// The sides of each round's first simplex, in radians of the folded box. Later rounds look closer.
pub const SIDES: [f64; 3] = [0.5, 0.15, 0.05];
/// The simplex stops when its losses agree to this share of the loss at which it started.
const TOLERANCE: f64 = 1e-7;

struct Folded<'a> {
    trials: &'a Trials<'a>,
    limit: usize,
}

/// A sine folds the whole line onto the box, so the simplex needs no bounds and can still reach them.
impl CostFunction for Folded<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, angles: &Vec<f64>) -> Result<f64, Stop> {
        if self.trials.count() >= self.limit {
            return Ok(f64::INFINITY);
        }
        Ok(self.trials.at(vec![angles.iter().map(|&angle| 0.5 + 0.5 * libm::sin(angle)).collect()])[0])
    }
}

/// Goes on from the best point so far. False if the trials reach their `limit` before the simplex has closed.
pub fn descend<'a>(trials: &'a Trials<'a>, sides: &[f64], limit: usize) -> bool {
    for side in sides {
        let Tried { point, loss } = trials.best();
        let centre: Vec<f64> = point.iter().map(|&share| libm::asin(2.0 * share - 1.0)).collect();
        let mut simplex = vec![centre; point.len() + 1];
        for (axis, corner) in simplex[1..].iter_mut().enumerate() {
            corner[axis] -= side.copysign(corner[axis]);
        }
        let solver = NelderMead::new(simplex).with_sd_tolerance(TOLERANCE * loss + f64::MIN_POSITIVE);
        // Every trial is kept in `trials`, so the solver's own result, or its error, adds nothing.
        let _ = solver.and_then(|solver| {
            Executor::new(Folded { trials, limit }, solver).configure(|state| state.max_iters(limit as u64)).run()
        });
    }
    trials.count() < limit
}
