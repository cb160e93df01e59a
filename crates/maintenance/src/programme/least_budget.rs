//! The least yearly budget under which the mean state at the end is no worse than at the start.

use rayon::prelude::*;

use super::forecast::Simulation;
use super::rule::Rule;
use super::scheduler::Scheduler;

/// The amounts of two significant digits: 0, 1, …, 99, 100, 110, …, 990, 1000, 1100 and so on.
fn amount_eur(place: usize) -> f64 {
    match place.checked_sub(10) {
        None => place as f64,
        Some(rest) => (10 + rest % 90) as f64 * libm::exp10((rest / 90) as f64).round(),
    }
}

/// Whether a budget holds the mean state, and the most that it spends in any year of any history.
fn trial(simulation: &Simulation<'_>, rule: &Rule, budget_eur: f64) -> (bool, f64) {
    let start = Scheduler::new(simulation.inventory, rule, budget_eur);
    let run = |history| {
        let mut history = simulation.chances.start(simulation.seed, history);
        let mut scheduler = start.clone();
        let first_wear = history.wear();
        let mut most_eur: f64 = 0.0;
        for year in 0..simulation.inventory.terms.years {
            most_eur = most_eur.max(scheduler.spend(year, &mut history.states, |_| ()));
            history.pass_year();
        }
        (history.wear() as i64 - first_wear as i64, most_eur)
    };
    // Sums of whole numbers and maxima are the same in any order.
    let (worsening, most_eur) =
        (0..simulation.histories).into_par_iter().map(run).reduce(|| (0, 0.0), |a, b| (a.0 + b.0, a.1.max(b.1)));
    (worsening <= 0, most_eur)
}

/// By bisection, which takes it that more money does no harm. None if an unlimited budget does not hold the state.
pub fn least_budget_eur(simulation: &Simulation<'_>, rule: &Rule) -> Option<f64> {
    let (holds, most_eur) = trial(simulation, rule, f64::INFINITY);
    if !holds {
        return None;
    }
    let mut low = 0;
    let mut high = (0..).find(|&place| amount_eur(place) >= most_eur)?;
    while low < high {
        let middle = low.midpoint(high);
        if trial(simulation, rule, amount_eur(middle)).0 {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    Some(amount_eur(high))
}
