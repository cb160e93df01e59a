//! The one description of a policy: states, operations, and the strategies that order them. States count from zero.

use serde::Serialize;

use crate::sojourns::States;

/// Those that the papers order in states 2, 3 and 4. Each ends in state 1.
pub const OPERATIONS_OF_THE_PAPERS: [&str; 3] = ["minor", "major", "corrective"];

#[derive(Clone, Debug, Serialize)]
pub struct Operation {
    pub name: String,
    pub years: f64,
    /// The states in which it can be done, if they are stated.
    pub from: Option<Vec<usize>>,
    /// The state in which it ends.
    pub to: usize,
    /// The most that may start between two operations that reset the limits.
    pub limit: Option<u32>,
    pub resets_limits: bool,
}

/// What follows an inspection, for each state that it may find.
#[derive(Clone, Debug, Serialize)]
pub struct Strategy {
    pub name: String,
    /// A place among the policy's operations.
    pub orders: Vec<Option<usize>>,
    pub next_inspection_years: Vec<f64>,
}

impl Strategy {
    pub fn is_active(&self) -> bool {
        self.orders.iter().any(Option::is_some)
    }

    /// The distinct times between inspections. A strategy with one is periodic.
    pub fn intervals_years(&self) -> Vec<f64> {
        let mut intervals = self.next_inspection_years.clone();
        intervals.sort_by(f64::total_cmp);
        intervals.dedup();
        intervals
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Policy {
    pub states: States,
    pub initial_state: usize,
    /// Whether an inspection has just found that state, so that its operation starts at time 0.
    pub inspected_at_start: bool,
    pub operations: Vec<Operation>,
    pub strategies: Vec<Strategy>,
}

impl Policy {
    pub fn last_state(&self) -> usize {
        self.states.count() - 1
    }

    /// The operation that is meant for a state: the first that says so, or else the first that a strategy orders there.
    pub fn operation_for(&self, state: usize) -> Option<usize> {
        let is_meant = |operation: &Operation| operation.from.as_ref().is_some_and(|from| from.contains(&state));
        let ordered = || self.strategies.iter().find_map(|strategy| strategy.orders[state]);
        self.operations.iter().position(is_meant).or_else(ordered)
    }

    /// Whether an operation is meant for the last state, in which the structure has failed.
    pub fn is_rebuilding(&self, operation: usize) -> bool {
        let last = self.last_state();
        self.operations[operation].from.as_ref().is_some_and(|from| from.contains(&last))
            || self.strategies.iter().any(|strategy| strategy.orders[last] == Some(operation))
    }

    /// Inspections `inspection_years` apart, and the papers' three operations, all of them allowed.
    pub fn of_the_papers(inspection_years: f64, repair_years: [f64; 3], limits: [Option<u32>; 2]) -> Self {
        let operation = |index: usize| Operation {
            name: OPERATIONS_OF_THE_PAPERS[index].to_owned(),
            years: repair_years[index],
            from: Some(vec![index + 1]),
            to: 0,
            limit: limits.get(index).copied().flatten(),
            resets_limits: index == limits.len(),
        };
        let strategy = Strategy {
            name: "1".to_owned(),
            orders: vec![None, Some(0), Some(1), Some(2)],
            next_inspection_years: vec![inspection_years; States::OF_THE_PAPERS],
        };
        Self {
            states: States::numbered(States::OF_THE_PAPERS),
            initial_state: 0,
            inspected_at_start: false,
            operations: (0..repair_years.len()).map(operation).collect(),
            strategies: vec![strategy],
        }
    }
}

/// The cost of so many of each operation.
pub fn cost_eur(prices_eur: &[f64], counts: &[f64]) -> f64 {
    counts.iter().zip(prices_eur).map(|(count, price_eur)| count * price_eur).sum()
}

/// The variance of a history's cost, from the covariances of its counts of operations.
pub fn cost_variance(prices_eur: &[f64], covariances: &[Vec<f64>]) -> f64 {
    covariances.iter().zip(prices_eur).map(|(row, price)| price * cost_eur(prices_eur, row)).sum::<f64>().max(0.0)
}
