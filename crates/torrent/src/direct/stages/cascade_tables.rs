//! The tables of the `dam_cascade` stage.

use talweg_core::error::Result;
use talweg_core::stage::Port;
use talweg_core::table::{Column, Heading, Kind, Row, Table, rows};
use talweg_maintenance::strategies::Policy;
use talweg_maintenance::strategies::stages::maintenance_tables::{self, MaintenanceTables};

use crate::bed::Station;
use crate::direct::{CascadeTally, TracedHistory};

pub const PORTS: [Port; 5] = [
    Port::of::<System>("system", "The series as a whole. The tables above start with a `dam` column."),
    Port::of::<Together>("together", "The chance of multiple failures."),
    Port::of::<Neglected>(
        "neglect",
        "With `neglect`: what leaving one dam unrepaired adds to a history. After `whose`, a column for each operation has the mean added number; below zero, they are saved.",
    ),
    Port::of::<YearState>("timeline", "With `traced`: the states through time."),
    Port::of::<Level>("profiles", "With `traced`: the bed after each flood."),
];

rows! {
    struct System {
        /// From 1.
        strategy: usize,
        /// The mean number of failures in a history.
        failures: f64,
        /// Its standard error.
        failures_se: Option<f64>,
        /// The chance that, in a history, a dam fails while the next one downstream is down.
        knock_on_chance: f64,
        /// Its standard error.
        knock_on_chance_se: Option<f64>,
        /// The mean volume of sediment that leaves the reach.
        exported_m3: f64,
        /// Its standard error.
        exported_m3_se: Option<f64>,
    }

    struct Together {
        /// From 1.
        strategy: usize,
        /// A number of dams.
        dams: usize,
        /// The chance that at least so many are down together at some time in a history.
        chance: f64,
        /// Its standard error.
        chance_se: Option<f64>,
    }

    pub struct Neglected {
        /// The dam that is neglected.
        dam: String,
        /// From 1.
        batch: usize,
        /// `own` for that dam, and `others` for all the rest.
        whose: String,
        /// The mean added time failed, summed over the dams.
        failed_years: f64,
        /// The mean added sediment that leaves the reach, in the row for `others`.
        exported_m3: f64,
    }

    struct YearState {
        /// The series of floods.
        scenario: i64,
        /// From 1.
        strategy: usize,
        /// The dam's name.
        dam: String,
        /// From 1.
        year: usize,
        /// The worst state in that year, from 1.
        state: usize,
    }

    struct Level {
        /// The series of floods.
        scenario: i64,
        /// From 1.
        strategy: usize,
        /// From 1 in each scenario.
        flood: usize,
        /// Its date.
        time_years: f64,
        /// A dam that stood in the flood has two rows: behind it, then at its toe.
        x_m: f64,
        /// The bed level.
        z_m: f64,
        /// How far that is below the survey.
        lowering_m: f64,
    }
}

/// The place of `neglect` among the ports, and its columns before those of the operations.
const NEGLECT: usize = 2;
const NEGLECT_KEYS: [&str; 3] = ["dam", "batch", "whose"];

/// `headings` follow `PORTS`.
pub fn add_operations(headings: &mut [Vec<Heading>], policy: &Policy) {
    let counts = policy.operations.iter().map(|operation| Heading::new(&operation.name, Kind::Real));
    headings[NEGLECT].splice(NEGLECT_KEYS.len()..NEGLECT_KEYS.len(), counts);
}

/// The tables of a `maintenance` stage, for each dam.
pub fn by_dam(policy: &Policy, names: &[String], batches: &[CascadeTally]) -> Result<Vec<Table>> {
    let of_dam = |dam: usize| {
        let mut common = MaintenanceTables::new(policy);
        for index in 0..batches[0].strategies.len() {
            common.add(index + 1, batches.iter().map(|batch| batch.strategies[index].dams[dam].clone()).collect());
        }
        common.tables()
    };
    let labels = Table::new([("dam", Column::of(names))])?;
    let tables = (0..names.len()).map(of_dam).collect::<Result<Vec<_>>>()?;
    let stacked =
        |port: usize| Table::stack_labelled(&labels, &tables.iter().map(|own| own[port].clone()).collect::<Vec<_>>());
    (0..maintenance_tables::PORTS.len()).map(stacked).collect()
}

pub fn of_system(policy: &Policy, names: &[String], batches: &[CascadeTally]) -> Result<[Table; 3]> {
    let mut all = batches[0].clone();
    for batch in batches[1..].iter() {
        all.merge(batch);
    }
    let mut systems = Vec::new();
    let mut together = Vec::new();
    let mut neglected = Vec::new();
    let mut counts = vec![Vec::new(); policy.operations.len()];
    for (strategy, total) in (1..).zip(&all.strategies) {
        systems.push(System {
            strategy,
            failures: total.failures.mean(),
            failures_se: total.failures.std_err(),
            knock_on_chance: total.knock_on.mean(),
            knock_on_chance_se: total.knock_on.std_err(),
            exported_m3: total.exported_m3.mean(),
            exported_m3_se: total.exported_m3.std_err(),
        });
        together.extend((1..).zip(&total.together).map(|(dams, chance)| Together {
            strategy,
            dams,
            chance: chance.mean(),
            chance_se: chance.std_err(),
        }));
    }
    for (index, dam) in names.iter().enumerate().take(all.neglects.len()) {
        for (batch, tally) in (1..).zip(batches) {
            let added = &tally.neglects[index];
            for (whose, totals, exported_m3) in
                [("own", &added.own, 0.0), ("others", &added.others, added.exported_m3.mean())]
            {
                for (column, count) in counts.iter_mut().zip(&totals.operations) {
                    column.push(count.mean());
                }
                neglected.push(Neglected {
                    dam: dam.clone(),
                    batch,
                    whose: whose.to_owned(),
                    failed_years: totals.failed_years.mean(),
                    exported_m3,
                });
            }
        }
    }
    let counts = Table::new(
        policy.operations.iter().zip(&counts).map(|(operation, column)| (&operation.name, Column::of(column))),
    )?;
    let neglected = Row::table(&neglected);
    let neglected = neglected.select(&NEGLECT_KEYS)?.beside(&counts)?.beside(&neglected.without(&NEGLECT_KEYS))?;
    Ok([Row::table(&systems), Row::table(&together), neglected])
}

/// From each scenario's trace under each strategy.
pub fn of_traces(names: &[String], traces: &[(i64, Vec<TracedHistory>)]) -> [Table; 2] {
    let mut states = Vec::new();
    let mut levels = Vec::new();
    for &(scenario, ref traces) in traces {
        for (strategy, trace) in (1..).zip(traces) {
            for (dam, years) in names.iter().zip(&trace.states) {
                states.extend((1..).zip(years).map(|(year, state)| YearState {
                    scenario,
                    strategy,
                    dam: dam.clone(),
                    year,
                    state: state + 1,
                }));
            }
            for (flood, &(time_years, ref profile)) in (1..).zip(&trace.profiles) {
                let level = |&Station { x_m, z_m, lowering_m }| Level {
                    scenario,
                    strategy,
                    flood,
                    time_years,
                    x_m,
                    z_m,
                    lowering_m,
                };
                levels.extend(profile.iter().map(level));
            }
        }
    }
    [Row::table(&states), Row::table(&levels)]
}
