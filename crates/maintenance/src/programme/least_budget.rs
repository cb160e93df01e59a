//! The least yearly budget under which the mean state at the end is no worse than at the start.

use rayon::prelude::*;

use super::forecast::Simulation;
use super::rule::Rule;
use super::scheduler::Scheduler;

const HISTORIES_PER_PILOT: usize = 25;

/// The amounts of two significant digits: 0, 1, …, 99, 100, 110, …, 990, 1000, 1100 and so on.
fn amount_eur(place: usize) -> f64 {
    match place.checked_sub(10) {
        None => place as f64,
        Some(rest) => (10 + rest % 90) as f64 * libm::exp10((rest / 90) as f64).round(),
    }
}

/// Whether a budget holds the mean state over the first so many histories.
fn holds(simulation: &Simulation<'_>, rule: &Rule, budget_eur: f64, histories: usize) -> bool {
    let start = Scheduler::new(simulation.inventory, rule, budget_eur);
    let worsening = |history| {
        let mut history = simulation.chances.start(simulation.seed, history);
        let mut scheduler = start.clone();
        let first_wear = history.wear();
        for year in 0..simulation.inventory.terms.years {
            scheduler.spend(year, &mut history.states, |_| ());
            history.pass_year();
        }
        history.wear() as i64 - first_wear as i64
    };
    (0..histories).into_par_iter().map(worsening).sum::<i64>() <= 0
}

/// The first of `low..=high` that is enough. `high` is taken to be.
fn bisect(mut low: usize, mut high: usize, is_enough: impl Fn(usize) -> bool) -> usize {
    while low < high {
        let middle = low.midpoint(high);
        if is_enough(middle) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    high
}

/// The first of `0..=last` that is enough, by steps that double away from a guess, and then by bisection.
fn search_from(guess: usize, last: usize, is_enough: impl Fn(usize) -> bool) -> Option<usize> {
    let is_guess_enough = is_enough(guess);
    let mut near = guess;
    let mut step = 1;
    loop {
        let far = if is_guess_enough { near.saturating_sub(step) } else { last.min(near + step) };
        if far == near {
            return is_guess_enough.then_some(near);
        }
        if is_enough(far) != is_guess_enough {
            return Some(bisect(near.min(far) + 1, near.max(far), is_enough));
        }
        near = far;
        step *= 2;
    }
}

/// The search takes it that more money does no harm. None if no budget holds the state.
pub fn least_budget_eur(simulation: &Simulation<'_>, rule: &Rule) -> Option<f64> {
    let inspections_eur = simulation.inventory.structures.iter().map(|structure| structure.costs.inspection_eur);
    let everything_eur: f64 = inspections_eur.chain(rule.works.iter().map(|work| work.price_eur)).sum();
    let last = (0..).find(|&place| amount_eur(place) >= everything_eur)?;
    let is_enough = |place, histories| holds(simulation, rule, amount_eur(place), histories);
    // A few histories come close, and so spare most of the trials on all of them.
    let guess = bisect(0, last, |place| is_enough(place, simulation.histories.div_ceil(HISTORIES_PER_PILOT)));
    search_from(guess, last, |place| is_enough(place, simulation.histories)).map(amount_eur)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_finds_the_first_amount_from_any_guess() {
        assert_eq!([0, 9, 99, 100, 101, 190, 461].map(amount_eur), [0.0, 9.0, 99.0, 100.0, 110.0, 1e3, 1.1e6]);
        for guess in 0..=20 {
            for first in 0..=21 {
                assert_eq!(search_from(guess, 20, |place| place >= first), (first <= 20).then_some(first));
            }
        }
    }
}
