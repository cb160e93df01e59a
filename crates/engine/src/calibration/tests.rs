use talweg_core::random::Seed;

use super::alternatives::alternatives;
use super::evolution::evolve;
use super::search::{Effort, Method, WIDE_STEP, search};
use super::trials::{Loss, Trials, Tried};

const METHODS: [Method; 2] = [Method::Simplex, Method::Global];

fn least(loss: Loss<'_>, start: &[f64], method: Method, evaluations: usize) -> (Tried, bool) {
    let trials = Trials::starting_at(start, loss);
    let converged = search(&trials, &Effort { method, spread: 0, step: WIDE_STEP, evaluations }, Seed::new(1));
    assert!(trials.count() <= evaluations);
    (trials.best(), converged)
}

#[test]
fn both_methods_find_the_floor_of_a_curved_valley() {
    // Rosenbrock's function on [-2, 2]² is least at (1, 1), which is 0.75 of the box.
    let valley = |point: &[f64]| {
        let (x, y) = (4.0 * point[0] - 2.0, 4.0 * point[1] - 2.0);
        Some((1.0 - x).powi(2) + 100.0 * (y - x * x).powi(2))
    };
    for method in METHODS {
        let (found, converged) = least(&valley, &[0.2, 0.7], method, 2000);
        // The loss is quadratic there, so the point is good to about the root of the tolerance.
        assert!(converged && found.point.iter().all(|share| (share - 0.75).abs() < 1e-3), "{found:?}");
        assert!(!least(&valley, &[0.2, 0.7], method, 30).1, "30 evaluations are too few");
    }
}

#[test]
fn both_stop_at_a_bound_and_keep_out_of_forbidden_points() {
    let slope = |point: &[f64]| (point[1] > 0.3).then(|| 2.0 + point[1] - point[0]);
    for method in METHODS {
        let (Tried { point, .. }, _) = least(&slope, &[0.5, 0.5], method, 2000);
        assert!(point[0] > 0.999 && point[1] > 0.3 && point[1] < 0.301, "{point:?}");
    }
}

#[test]
fn only_the_global_search_finds_the_deepest_of_many_hollows() {
    // Rastrigin's function has a hollow at each whole number, 1,331 of them here. The deepest is 0, and the next 0.995.
    let term = |share: &f64| {
        let x = 10.24 * (share - 0.4);
        x * x + 10.0 - 10.0 * libm::cos(std::f64::consts::TAU * x)
    };
    let hollows = |point: &[f64]| Some(point.iter().map(term).sum());
    assert!(least(&hollows, &[0.9; 3], Method::Simplex, 10_000).0.loss > 0.9);
    assert!(least(&hollows, &[0.9; 3], Method::Global, 10_000).0.loss < 1e-3);
}

/// A valley along the diagonal, whose floor is least at 0.3. It is about √`steepness` times as long as it is wide.
fn askew_valley(point: &[f64], steepness: f64) -> Option<f64> {
    let off: Vec<f64> = point.iter().map(|share| share - 0.3).collect();
    let across: f64 = off.windows(2).map(|pair| (pair[0] - pair[1]).powi(2)).sum();
    Some(off.iter().sum::<f64>().powi(2) + steepness * across)
}

fn is_on_the_floor(found: &Tried) -> bool {
    found.point.iter().all(|share| (share - 0.3).abs() < 0.01)
}

#[test]
fn the_evolution_learns_a_narrow_valley_that_lies_askew() {
    let valley = |point: &[f64]| askew_valley(point, 1e3);
    let trials = Trials::starting_at(&[0.6; 5], &valley);
    assert!(evolve(&trials, vec![0.6; 5], WIDE_STEP, 8, 3000, &mut Seed::new(1).stream()));
    assert!(is_on_the_floor(&trials.best()), "{:?}", trials.best());
}

#[test]
fn the_global_search_follows_a_valley_in_which_one_cloud_closes_too_soon() {
    let (found, _) = least(&|point| askew_valley(point, 1e4), &[0.6; 5], Method::Global, 5000);
    assert!(is_on_the_floor(&found), "{found:?}");
}

#[test]
fn the_ranges_that_fit_about_as_well_are_those_worked_by_hand() {
    // 10 % above the least loss, x is 0.5 ± 0.1. The sum y + z is 1 ± 0.01, which leaves each of them free.
    let loss =
        |point: &[f64]| Some(1.0 + 10.0 * (point[0] - 0.5).powi(2) + 1000.0 * (point[1] + point[2] - 1.0).powi(2));
    let trials = Trials::starting_at(&[0.2; 3], &loss);
    search(&trials, &Effort { method: Method::Global, spread: 0, step: WIDE_STEP, evaluations: 1000 }, Seed::new(1));
    let ends = alternatives(&trials, 0.1, Seed::new(2));
    let range = |axis: usize| ends[axis].each_ref().map(|end| end.point[axis]);
    // They are found from the inside, so they fall a little short.
    assert!((0.399..0.42).contains(&range(0)[0]) && (0.58..0.601).contains(&range(0)[1]), "{:?}", range(0));
    assert!(range(1)[1] - range(1)[0] > 0.8, "{:?}", range(1));
}
