//! The tables that a simulation of maintenance gives.

use talweg_core::stage::Port;
use talweg_core::table::{Row, Table, rows};

use crate::strategies::{Operation, Tally};

pub const PORTS: &[Port] = &[
    Port::of::<Sojourn>("sojourn", "The mean time in each state."),
    Port::of::<Operations>("operations", "The operations in a history."),
    Port::of::<BatchSojourn>("batch_sojourn", "`sojourn` for each batch of histories."),
    Port::of::<BatchOperations>("batch_operations", "The means of `operations` for each batch of histories."),
    Port::of::<YearlyState>("yearly_states", "With `yearly`: the states in each year, for each batch."),
    Port::of::<YearlyOperations>("yearly_operations", "With `yearly`: the operations in each year, for each batch."),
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
        /// From 1 to 4. Time under repair counts in the state that caused it.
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
        /// `minor`, `major` or `corrective`.
        operation: String,
        /// The mean number started.
        mean: f64,
        /// The standard deviation among histories. Empty with one history.
        sd: Option<f64>,
        /// The standard error of the mean.
        mean_se: Option<f64>,
        /// The covariance with the number of minor operations.
        cov_minor: Option<f64>,
        /// With the number of major ones.
        cov_major: Option<f64>,
        /// With the number of corrective ones.
        cov_corrective: Option<f64>,
        /// The number of histories.
        histories: usize,
    }

    struct BatchSojourn {
        /// From 1.
        strategy: usize,
        /// From 1. A batch has the same random numbers under every strategy.
        batch: usize,
        /// From 1 to 4.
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
        /// `minor`, `major` or `corrective`.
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
        /// From 1 to 4.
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
        /// `minor`, `major` or `corrective`.
        operation: String,
        /// The mean number started in the year.
        mean: f64,
    }
}

#[derive(Default)]
pub struct MaintenanceTables {
    sojourn: Vec<Sojourn>,
    operations: Vec<Operations>,
    batch_sojourn: Vec<BatchSojourn>,
    batch_operations: Vec<BatchOperations>,
    yearly_states: Vec<YearlyState>,
    yearly_operations: Vec<YearlyOperations>,
}

impl MaintenanceTables {
    pub fn add(&mut self, strategy: usize, batches: Vec<Tally>) {
        for (batch, tally) in (1..).zip(&batches) {
            self.add_batch(strategy, batch, tally);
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
        for operation in Operation::ALL {
            let [cov_minor, cov_major, cov_corrective] = Operation::ALL.map(|other| all.covariance(operation, other));
            let sd = all.covariance(operation, operation).map(|variance| variance.max(0.0).sqrt());
            self.operations.push(Operations {
                strategy,
                operation: operation.name().to_owned(),
                mean: all.mean_count(operation),
                sd,
                mean_se: sd.map(|sd| sd / (all.histories() as f64).sqrt()),
                cov_minor,
                cov_major,
                cov_corrective,
                histories: all.histories(),
            });
        }
    }

    fn add_batch(&mut self, strategy: usize, batch: usize, tally: &Tally) {
        for (state, years) in (1..).zip(tally.sojourn_years()) {
            self.batch_sojourn.push(BatchSojourn {
                strategy,
                batch,
                state,
                years: years.mean(),
                repair_years: tally.repair_years(state - 1),
            });
        }
        for operation in Operation::ALL {
            let mean = tally.mean_count(operation);
            let operation = operation.name().to_owned();
            self.batch_operations.push(BatchOperations { strategy, batch, operation, mean });
        }
        for (year, (chances, counts)) in (1..).zip(tally.yearly()) {
            for (state, chance) in (1..).zip(chances) {
                self.yearly_states.push(YearlyState { strategy, batch, year, state, chance });
            }
            for (operation, mean) in Operation::ALL.into_iter().zip(counts) {
                let operation = operation.name().to_owned();
                self.yearly_operations.push(YearlyOperations { strategy, batch, year, operation, mean });
            }
        }
    }

    /// In the order of `PORTS`.
    pub fn tables(&self) -> Vec<Table> {
        vec![
            Row::table(&self.sojourn),
            Row::table(&self.operations),
            Row::table(&self.batch_sojourn),
            Row::table(&self.batch_operations),
            Row::table(&self.yearly_states),
            Row::table(&self.yearly_operations),
        ]
    }
}
