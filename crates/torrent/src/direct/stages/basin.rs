use serde::Serialize;
use talweg_core::error::Result;
use talweg_core::quantity::{Finite, Invalid, check_elapsed};
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, declared, refused};
use talweg_core::table::{Heading, Row, Table, rows};
use talweg_maintenance::sojourns::{Direction, Scale};
use talweg_maintenance::strategies::in_batches;
use talweg_maintenance::strategies::stages::maintenance_tables::{self, MaintenanceTables};
use talweg_maintenance::strategies::stages::policy_keys::{Schedule, params_with_policy};
use talweg_maintenance::strategies::stages::policy_table;
use talweg_maintenance::strategies::stages::slips::Occurred;

use super::{slips, thresholds};
use crate::direct::{BasinTally, MaintainedBasin, Occurrence, Practice};
use crate::routing::stages::routing::{Arrival, Routing};

params_with_policy! {
    /// Inspects and cleans a basin between its debris flows, with no net. Each scenario of `events` is one history.
    pub struct Params {
        /// The stored volumes at which states 2, 3 and so on start.
        thresholds_m3: Vec<Finite>,
        /// As for the `routing` stage. Without `initial_m3`, `initial_jams` and `traced`, in place of which there is `initial_state`.
        #[serde(default)]
        routing: Routing,
        #[serde(default)]
        practice: Practice,
    }
}

#[derive(Serialize)]
pub struct DirectBasin {
    routing: Routing,
    scale: Scale,
    schedule: Schedule,
    practice: Practice,
}

rows! {
    struct Volumes {
        /// From 1.
        strategy: usize,
        /// The mean volume that the operations of a history remove.
        removed_m3: f64,
        /// Its standard error.
        removed_m3_se: Option<f64>,
        /// The mean volume that goes downstream.
        released_m3: f64,
        /// Its standard error.
        released_m3_se: Option<f64>,
        /// The mean number of inspections.
        inspections: f64,
    }

    struct BatchVolumes {
        /// From 1.
        strategy: usize,
        /// From 1.
        batch: usize,
        /// The mean volume removed.
        removed_m3: f64,
        /// The mean volume released.
        released_m3: f64,
    }
}

const OWN: [Port; 2] = [
    Port::of::<Volumes>("volumes", "What is removed, and what is released."),
    Port::of::<BatchVolumes>("batch_volumes", "The same for each batch of histories."),
];

impl Stage for DirectBasin {
    const KIND: &'static str = "direct_basin";
    const INPUTS: &'static [Port] = &[
        Routing::INPUTS[0],
        Routing::INPUTS[1],
        Routing::INPUTS[2],
        Routing::INPUTS[3],
        policy_table::PORT,
        Routing::INPUTS[4],
    ];
    const OUTPUTS: &'static [Port] = &maintenance_tables::ports_and::<9>(&OWN);
    const DRAWS: bool = true;
    type Params = Params;

    fn prepare(params: Params, setup: &Setup<'_>) -> Result<Self> {
        if let Some(key) = ["initial_m3", "initial_jams", "traced"]
            .into_iter()
            .find(|key| setup.with.get("routing").is_some_and(|given| given.get(key).is_some()))
        {
            return Err(setup.invalid(
                &format!("routing.{key}"),
                Invalid::new("it does not apply to a direct simulation", "remove it"),
            ));
        }
        setup.check_usual(slips::USUAL_PRACTICE);
        let (scale, schedule) = thresholds::scale_and_schedule(
            &params.thresholds_m3,
            Direction::Rising,
            "thresholds_m3",
            &params.policy_keys(),
            setup,
        )?;
        Ok(Self { routing: setup.part("routing", params.routing)?, scale, schedule, practice: params.practice })
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        self.routing.headings(inputs)?;
        Ok(Some(self.schedule.headings(declared::<Self>(), inputs)))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let basin = self.routing.basin(run)?;
        let schedule = self.schedule.completed(run)?;
        let Schedule { policy, horizon, batches, .. } = &schedule;
        let scenarios = self.routing.scenarios(run, &basin)?;
        let dates = scenarios.iter().flat_map(|(_, arrivals)| arrivals).map(|arrival| arrival.time_years);
        check_elapsed(dates, horizon.years).map_err(refused("events"))?;
        let history = |(scenario, arrivals): (i64, Vec<Arrival>)| {
            let within = arrivals.iter().take_while(|arrival| arrival.time_years < horizon.years);
            let events = within
                .filter_map(|arrival| Some(Occurrence { time_years: arrival.time_years, inflow: arrival.inflow? }));
            (run.seed.item(scenario as u64), events.collect())
        };
        let histories: Vec<_> = scenarios.into_iter().map(history).collect();
        if histories.is_empty() {
            return Err(refused("events")(Invalid::new("there is no scenario", "give at least one row")));
        }
        let maintained =
            MaintainedBasin { basin: &basin, scale: &self.scale, policy, practice: &self.practice, horizon };
        run.progress.expect(histories.len());
        let simulate = |range: std::ops::Range<usize>| {
            let tallies = maintained.simulate(&histories[range.clone()]);
            run.progress.advance(range.len());
            Ok(tallies)
        };
        let merge = |all: &mut Vec<BasinTally>, more: &Vec<BasinTally>| {
            for (all, more) in all.iter_mut().zip(more) {
                all.merge(more);
            }
        };
        let batches = in_batches(histories.len(), *batches, simulate, merge).map_err(refused("events"))?;
        let mut occurred = Occurred::default();
        for own in batches.iter().flatten() {
            occurred.add(&own.tally);
        }
        slips::check_outcome(run, &occurred, &schedule, histories.len(), "thresholds_m3");

        let mut common = MaintenanceTables::new(policy);
        let mut volumes = Vec::new();
        let mut by_batch = Vec::new();
        for (index, strategy) in (0..policy.strategies.len()).zip(1..) {
            common.add(strategy, batches.iter().map(|batch| batch[index].tally.clone()).collect());
            let mut all = batches[0][index].clone();
            for batch in batches[1..].iter() {
                all.merge(&batch[index]);
            }
            volumes.push(Volumes {
                strategy,
                removed_m3: all.removed_m3.mean(),
                removed_m3_se: all.removed_m3.std_err(),
                released_m3: all.released_m3.mean(),
                released_m3_se: all.released_m3.std_err(),
                inspections: all.tally.mean_inspections(),
            });
            by_batch.extend((1..).zip(&batches).map(|(batch, own)| BatchVolumes {
                strategy,
                batch,
                removed_m3: own[index].removed_m3.mean(),
                released_m3: own[index].released_m3.mean(),
            }));
        }
        schedule.named([common.tables()?, vec![Row::table(&volumes), Row::table(&by_batch)]].concat())
    }
}
