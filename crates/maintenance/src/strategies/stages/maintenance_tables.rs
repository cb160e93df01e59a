//! The tables that a simulation of maintenance gives.

use talweg_core::error::Result;
use talweg_core::quantity::Positive;
use talweg_core::stage::{InputHeadings, Port};
use talweg_core::table::{Column, Heading, Kind, Row, Table, rows};

use super::policy_keys::Schedule;
use super::policy_table::POLICY;
use crate::sojourns::stages::names::Names;
use crate::strategies::{Policy, Tally};

pub const AMOUNTS: &str = "amounts";
/// The place of `operations` among the ports.
const OPERATIONS: usize = 1;

pub const PORTS: &[Port] = &[
    Port::of::<Sojourn>(
        "sojourn",
        "The mean time in each state. Where strategies or states have names, each table ends with `strategy_name` and `state_name`.",
    ),
    Port::of::<Operations>(
        "operations",
        "The operations in a history. A column `cov_NAME` gives the covariance with the count of each.",
    ),
    Port::of::<BatchSojourn>("batch_sojourn", "`sojourn` for each batch of histories."),
    Port::of::<BatchOperations>("batch_operations", "The means of `operations` for each batch of histories."),
    Port::of::<YearlyState>("yearly_states", "With `yearly`: the states in each year, for each batch."),
    Port::of::<YearlyOperations>("yearly_operations", "With `yearly`: the operations in each year, for each batch."),
    Port::of::<Amount>(AMOUNTS, "All that has a price, for each batch and discount rate. `costs` finds it by itself."),
];

/// Those ports, then a stage's own. `N` counts them all.
pub const fn ports_and<const N: usize>(own: &[Port]) -> [Port; N] {
    assert!(N == PORTS.len() + own.len());
    let mut all = [PORTS[0]; N];
    let mut index = 0;
    while index < N {
        all[index] = if index < PORTS.len() { PORTS[index] } else { own[index - PORTS.len()] };
        index += 1;
    }
    all
}

rows! {
    struct Sojourn {
        /// From 1, in the order of `strategies`.
        strategy: usize,
        /// From 1, the best. Time under repair counts in the state that caused it.
        state: usize,
        /// The mean time in the state.
        years: f64,
        /// Its standard error. Empty with one history.
        years_se: Option<f64>,
        /// The part of `years` that is spent under repair.
        repair_years: f64,
    }

    struct Operations {
        /// From 1.
        strategy: usize,
        /// Its name.
        operation: String,
        /// The mean number started.
        mean: f64,
        /// The standard deviation among histories. Empty with one history.
        sd: Option<f64>,
        /// The standard error of the mean.
        mean_se: Option<f64>,
        /// The number of histories.
        histories: usize,
    }

    struct BatchSojourn {
        /// From 1.
        strategy: usize,
        /// From 1. A batch has the same random numbers under every strategy.
        batch: usize,
        /// From 1, the best.
        state: usize,
        /// The mean time in the state.
        years: f64,
        /// The part of `years` that is spent under repair.
        repair_years: f64,
    }

    struct BatchOperations {
        /// From 1.
        strategy: usize,
        /// From 1.
        batch: usize,
        /// Its name.
        operation: String,
        /// The mean number started.
        mean: f64,
    }

    struct YearlyState {
        /// From 1.
        strategy: usize,
        /// From 1.
        batch: usize,
        /// Year 1 runs from time 0 to just before time 1.
        year: usize,
        /// From 1, the best.
        state: usize,
        /// The chance of being in the state at a random moment of the year.
        chance: f64,
    }

    struct YearlyOperations {
        /// From 1.
        strategy: usize,
        /// From 1.
        batch: usize,
        /// An operation that starts at time 1 is in year 2.
        year: usize,
        /// Its name.
        operation: String,
        /// The mean number started in the year.
        mean: f64,
    }

    pub(crate) struct Amount {
        /// From 1.
        strategy: i64,
        /// From 1.
        batch: Option<i64>,
        /// Zero, and each of `discount_rates`.
        discount_rate: f64,
        /// For a number of operations: their name.
        operation: Option<String>,
        /// For years in a state: that state. A row with neither is the number of inspections.
        state: Option<usize>,
        /// The mean in a history, each part multiplied by its discount factor.
        amount: f64,
        /// The histories of the batch.
        histories: Positive,
    }
}

pub fn covariance_column(operation: &str) -> String {
    format!("cov_{operation}")
}

impl Schedule {
    /// A stage's declared outputs, which start with `PORTS`, with the columns that the policy adds.
    pub fn headings(&self, mut outputs: Vec<Vec<Heading>>, inputs: &InputHeadings) -> Vec<Vec<Heading>> {
        let covariances =
            self.policy.operations.iter().map(|own| Heading::new(covariance_column(&own.name), Kind::Real));
        let before_histories = outputs[OPERATIONS].len() - 1;
        outputs[OPERATIONS].splice(before_histories..before_histories, covariances);
        self.names(&[], self.has_named_strategies || inputs.0.contains_key(POLICY)).headings(outputs)
    }

    /// The tables, with the names of their strategies and states.
    pub fn named(&self, tables: Vec<Table>) -> Result<Vec<Table>> {
        let strategies: Vec<String> = self.policy.strategies.iter().map(|strategy| strategy.name.clone()).collect();
        self.names(&strategies, self.has_named_strategies).tables(tables)
    }

    fn names<'a>(&'a self, strategies: &'a [String], has_named_strategies: bool) -> Names<'a> {
        let names = Names::of_states(&["state"], Some(&self.policy.states));
        if has_named_strategies { names.and("strategy", strategies) } else { names }
    }
}

pub struct MaintenanceTables<'a> {
    policy: &'a Policy,
    sojourn: Vec<Sojourn>,
    operations: Vec<Operations>,
    /// For each operation, its covariance with that of each row of `operations`.
    covariances: Vec<Vec<Option<f64>>>,
    batch_sojourn: Vec<BatchSojourn>,
    batch_operations: Vec<BatchOperations>,
    yearly_states: Vec<YearlyState>,
    yearly_operations: Vec<YearlyOperations>,
    amounts: Vec<Amount>,
}

impl<'a> MaintenanceTables<'a> {
    pub fn new(policy: &'a Policy) -> Self {
        Self {
            policy,
            sojourn: Vec::new(),
            operations: Vec::new(),
            covariances: vec![Vec::new(); policy.operations.len()],
            batch_sojourn: Vec::new(),
            batch_operations: Vec::new(),
            yearly_states: Vec::new(),
            yearly_operations: Vec::new(),
            amounts: Vec::new(),
        }
    }

    pub fn add(&mut self, strategy: usize, batches: Vec<Tally>) {
        for (batch, tally) in (1..).zip(&batches) {
            self.add_batch(strategy, batch, tally);
            self.add_amounts(strategy, batch, tally);
        }
        let merged = batches.into_iter().reduce(|mut all, more| {
            all.merge(&more);
            all
        });
        let Some(all) = merged else { return };
        for (state, years) in (1..).zip(all.sojourn_years()) {
            self.sojourn.push(Sojourn {
                strategy,
                state,
                years: years.mean(),
                years_se: years.std_err(),
                repair_years: all.repair_years(state - 1),
            });
        }
        for (index, operation) in self.policy.operations.iter().enumerate() {
            for (other, column) in self.covariances.iter_mut().enumerate() {
                column.push(all.covariance(index, other));
            }
            let sd = all.covariance(index, index).map(|variance| variance.max(0.0).sqrt());
            self.operations.push(Operations {
                strategy,
                operation: operation.name.clone(),
                mean: all.mean_count(index),
                sd,
                mean_se: sd.map(|sd| sd / (all.histories() as f64).sqrt()),
                histories: all.histories(),
            });
        }
    }

    fn add_batch(&mut self, strategy: usize, batch: usize, tally: &Tally) {
        let names = || self.policy.operations.iter().map(|operation| operation.name.clone());
        for (state, years) in (1..).zip(tally.sojourn_years()) {
            let repair_years = tally.repair_years(state - 1);
            self.batch_sojourn.push(BatchSojourn { strategy, batch, state, years: years.mean(), repair_years });
        }
        for (index, operation) in names().enumerate() {
            self.batch_operations.push(BatchOperations { strategy, batch, operation, mean: tally.mean_count(index) });
        }
        for (year, amounts) in (1..).zip(tally.yearly()) {
            for (state, chance) in (1..).zip(amounts.years) {
                self.yearly_states.push(YearlyState { strategy, batch, year, state, chance });
            }
            for (operation, mean) in names().zip(amounts.counts) {
                self.yearly_operations.push(YearlyOperations { strategy, batch, year, operation, mean });
            }
        }
    }

    fn add_amounts(&mut self, strategy: usize, batch: usize, tally: &Tally) {
        for (discount_rate, amounts) in tally.present_values() {
            let row = |operation, state, amount| Amount {
                strategy: strategy as i64,
                batch: Some(batch as i64),
                discount_rate,
                operation,
                state,
                amount,
                histories: Positive::of(tally.histories() as f64),
            };
            let operations = self.policy.operations.iter().zip(amounts.counts);
            self.amounts.extend(operations.map(|(operation, count)| row(Some(operation.name.clone()), None, count)));
            self.amounts.extend((1..).zip(amounts.years).map(|(state, years)| row(None, Some(state), years)));
            self.amounts.push(row(None, None, amounts.inspections));
        }
    }

    /// In the order of `PORTS`, and without names.
    pub fn tables(&self) -> Result<Vec<Table>> {
        let counts = Row::table(&self.operations);
        let names = self.policy.operations.iter().map(|operation| covariance_column(&operation.name));
        let covariances = Table::new(names.zip(self.covariances.iter().map(|column| Column::of(column))))?;
        Ok(vec![
            Row::table(&self.sojourn),
            counts.without(&["histories"]).beside(&covariances)?.beside(&counts.select(&["histories"])?)?,
            Row::table(&self.batch_sojourn),
            Row::table(&self.batch_operations),
            Row::table(&self.yearly_states),
            Row::table(&self.yearly_operations),
            Row::table(&self.amounts),
        ])
    }
}
