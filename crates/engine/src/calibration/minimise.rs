//! The least value of a function of bounded parameters, found without derivatives.

use std::cell::RefCell;

use argmin::core::{CostFunction, Error as Stop, Executor};
use argmin::solver::neldermead::NelderMead;

/// The sides of each round's first simplex, in radians of the folded box. Later rounds look closer.
const SIMPLEX_SIDES: [f64; 3] = [0.5, 0.15, 0.05];
/// The simplex stops when its losses agree to this share of the loss at which it started.
const TOLERANCE: f64 = 1e-7;

pub struct Minimum {
    /// In the unit box.
    pub point: Vec<f64>,
    pub loss: f64,
    pub evaluations: usize,
    /// False if the budget ran out first.
    pub converged: bool,
}

pub struct Effort {
    /// Points spread over the whole box, to choose where the simplex starts.
    pub search: usize,
    pub evaluations: usize,
}

struct Trials<'a> {
    loss: &'a dyn Fn(&[f64]) -> Option<f64>,
    limit: usize,
    best: RefCell<Minimum>,
}

impl Trials<'_> {
    fn is_spent(&self) -> bool {
        self.best.borrow().evaluations >= self.limit
    }

    fn at(&self, point: Vec<f64>) -> f64 {
        if self.is_spent() {
            return f64::INFINITY;
        }
        let loss = (self.loss)(&point).filter(|loss| loss.is_finite()).unwrap_or(f64::INFINITY);
        let mut best = self.best.borrow_mut();
        best.evaluations += 1;
        if loss < best.loss {
            (best.point, best.loss) = (point, loss);
        }
        loss
    }
}

/// A sine folds the whole line onto the box, so the simplex needs no bounds and can still reach them.
impl CostFunction for &Trials<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, angles: &Vec<f64>) -> Result<f64, Stop> {
        Ok(self.at(angles.iter().map(|&angle| 0.5 + 0.5 * libm::sin(angle)).collect()))
    }
}

/// Nelder and Mead's simplex (1965), restarted so that it does not stall in a valley.
/// `loss` takes a point of the unit box, and gives `None` where the point is not allowed.
pub fn minimise(loss: &dyn Fn(&[f64]) -> Option<f64>, start: &[f64], effort: &Effort) -> Minimum {
    let best = Minimum { point: start.to_vec(), loss: f64::INFINITY, evaluations: 0, converged: false };
    let trials = Trials { loss, limit: effort.evaluations, best: RefCell::new(best) };
    trials.at(start.to_vec());
    for index in 0..effort.search as u32 {
        trials.at((0..start.len() as u32).map(|axis| f64::from(sobol_burley::sample(index, axis, 0))).collect());
    }
    for side in SIMPLEX_SIDES {
        let (centre, scale): (Vec<f64>, f64) = {
            let best = trials.best.borrow();
            (best.point.iter().map(|&share| libm::asin(2.0 * share - 1.0)).collect(), best.loss)
        };
        let mut simplex = vec![centre; start.len() + 1];
        for (axis, corner) in simplex[1..].iter_mut().enumerate() {
            corner[axis] -= side.copysign(corner[axis]);
        }
        let solver = NelderMead::new(simplex).with_sd_tolerance(TOLERANCE * scale + f64::MIN_POSITIVE);
        // Every trial is kept in `trials`, so the solver's own result, or its error, adds nothing.
        let _ = solver.and_then(|solver| {
            Executor::new(&trials, solver).configure(|state| state.max_iters(effort.evaluations as u64)).run()
        });
    }
    let converged = !trials.is_spent();
    Minimum { converged, ..trials.best.into_inner() }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BUDGET: Effort = Effort { search: 0, evaluations: 2000 };

    #[test]
    fn finds_the_floor_of_a_curved_valley() {
        // Rosenbrock's function on [-2, 2]² is least at (1, 1), which is 0.75 of the box.
        let valley = |point: &[f64]| {
            let (x, y) = (4.0 * point[0] - 2.0, 4.0 * point[1] - 2.0);
            Some((1.0 - x).powi(2) + 100.0 * (y - x * x).powi(2))
        };
        let found = minimise(&valley, &[0.2, 0.7], &BUDGET);
        // The loss is quadratic there, so the point is good to about the root of the tolerance.
        assert!(found.point.iter().all(|share| (share - 0.75).abs() < 1e-3), "{:?}", found.point);
    }

    #[test]
    fn stops_at_a_bound_and_keeps_out_of_forbidden_points() {
        let slope = |point: &[f64]| (point[1] > 0.3).then(|| 2.0 + point[1] - point[0]);
        let found = minimise(&slope, &[0.5, 0.5], &BUDGET);
        assert!(found.point[0] > 0.999 && found.point[1] > 0.3 && found.point[1] < 0.301, "{:?}", found.point);
    }

    #[test]
    fn a_search_finds_the_deeper_well_and_the_budget_holds() {
        let wells = |point: &[f64]| Some(((point[0] - 0.1).abs() + 0.2).min(8.0 * (point[0] - 0.9).abs()));
        let found = minimise(&wells, &[0.1], &Effort { search: 64, evaluations: 70 });
        assert!((found.point[0] - 0.9).abs() < 0.02);
        assert_eq!((found.evaluations, found.converged), (70, false));
    }
}
