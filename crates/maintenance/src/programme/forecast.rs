//! Spending, condition and cost under one rule and budget, over many histories.

use std::convert::Infallible;
use std::ops::Range;

use talweg_core::random::Seed;

use super::history::{Chances, History};
use super::inventory::Inventory;
use super::scheduler::Scheduler;
use crate::statistics::monte_carlo::gather;

/// Histories that one thread runs in a row.
const BLOCK: usize = 4;

/// The histories that all rules share.
pub struct Simulation<'a> {
    pub inventory: &'a Inventory<'a>,
    pub chances: Chances,
    pub histories: usize,
    pub seed: Seed,
}

/// One history at the end of a year.
#[derive(Clone, Copy, Debug, Default)]
pub struct YearEnd {
    pub spent_eur: f64,
    /// The price of the works that the best policies call for in the true states, whether they have been seen or not.
    pub backlog_eur: f64,
    pub mean_state: f64,
}

/// One history's costs, discounted to the start.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub works_eur: f64,
    pub inspections_eur: f64,
    pub states_eur: f64,
    /// All that follows the last year, under the best policies and with no limit on the budget.
    pub later_eur: f64,
}

impl Cost {
    pub fn total_eur(&self) -> f64 {
        self.works_eur + self.inspections_eur + self.states_eur + self.later_eur
    }
}

/// Its dates are the start, and then the end of each year.
pub struct Forecast {
    /// By history.
    pub costs: Vec<Cost>,
    /// By date, then by history.
    pub dates: Vec<Vec<YearEnd>>,
    /// By date, then by state: the structures in it, summed over the histories.
    pub counts: Vec<Vec<u64>>,
}

impl Forecast {
    fn record(&mut self, inventory: &Inventory<'_>, date: usize, history: &History<'_>, spent_eur: f64) {
        let mut backlog_eur = 0.0;
        for (structure, &state) in history.states.iter().enumerate() {
            self.counts[date][usize::from(state)] += 1;
            backlog_eur += inventory.outlooks(structure)[usize::from(state)].price_eur;
        }
        let mean_state = history.wear() as f64 / history.states.len() as f64;
        self.dates[date].push(YearEnd { spent_eur, backlog_eur, mean_state });
    }

    fn merge(&mut self, other: Self) {
        self.costs.extend(other.costs);
        for (own, more) in self.dates.iter_mut().zip(other.dates) {
            own.extend(more);
        }
        for (own, more) in self.counts.iter_mut().flatten().zip(other.counts.iter().flatten()) {
            *own += more;
        }
    }
}

impl<'a> Simulation<'a> {
    pub fn new(inventory: &'a Inventory<'a>, histories: usize, seed: Seed) -> Self {
        Self { inventory, chances: Chances::new(inventory), histories, seed }
    }

    /// `start` has not yet spent anything.
    pub fn forecast(&self, start: &Scheduler<'_>) -> Forecast {
        let dates = self.inventory.terms.years + 1;
        let run = |histories: Range<usize>| {
            let counts = vec![vec![0; self.inventory.states]; dates];
            let mut forecast = Forecast { costs: Vec::new(), dates: vec![Vec::new(); dates], counts };
            for history in histories {
                self.add_history(self.chances.start(self.seed, history), start.clone(), &mut forecast);
            }
            Ok::<_, Infallible>(forecast)
        };
        let Ok(forecast) = gather(0..self.histories, BLOCK, run, Forecast::merge);
        forecast
    }

    fn add_history(&self, mut history: History<'_>, mut scheduler: Scheduler<'_>, forecast: &mut Forecast) {
        let inventory = self.inventory;
        let years = inventory.terms.years;
        let mut cost = Cost::default();
        forecast.record(inventory, 0, &history, 0.0);
        for year in 0..years {
            let factor = inventory.terms.discount.factor(year as f64);
            let spent_eur = scheduler.spend(year, &mut history.states, |job| match job.operation {
                Some(_) => cost.works_eur += factor * job.price_eur,
                None => cost.inspections_eur += factor * job.price_eur,
            });
            cost.states_eur +=
                factor * total(&history, |structure, state| inventory.outlooks(structure)[state].year_eur);
            history.pass_year();
            forecast.record(inventory, year + 1, &history, spent_eur);
        }
        let future_eur =
            |structure, state| inventory.future_eur(structure, state, scheduler.years_to_inspection(structure, years));
        cost.later_eur = inventory.terms.discount.factor(years as f64) * total(&history, future_eur);
        forecast.costs.push(cost);
    }
}

/// The sum over the structures of an amount that depends on each one's state.
fn total(history: &History<'_>, amount: impl Fn(usize, usize) -> f64) -> f64 {
    history.states.iter().enumerate().map(|(structure, &state)| amount(structure, state.into())).sum()
}
