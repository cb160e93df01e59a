use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, NonNegative, Positive};
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, Usual, declared, refused};
use talweg_core::table::{Heading, Row, Table, rows};

use super::series::{JamRow, Recorder, StepRow, TracedSeries};
use super::{site, storage_table};
use crate::routing::{Basin, BasinState, Jam, Job, Opening, Routed, Settings};
use crate::scenarios::stages::limits::check_rows;
use crate::scenarios::stages::recorded_shape;
use crate::scenarios::{Hydrograph, PeakLaw};

const EVENTS: &str = "events";
/// Scenarios that one thread routes side by side. Results do not depend on it.
const SIDE_BY_SIDE: usize = 250;

const USUAL: &[Usual] = &[
    Usual::new("step_s", 0.05..=20.0, "give it in seconds; boulders that arrive within one step jam together"),
    site::USUAL_WINDOW,
    Usual::new("discharge_coefficient", 0.2..=1.0, "give a fraction, such as 0.65"),
    Usual::new("hydrograph.exponent", 0.3..=1.2, "give the law for a volume in m3 and a peak in m3/s"),
    Usual::new("hydrograph.coefficient", 0.001..=5.0, "give the law for a volume in m3 and a peak in m3/s"),
    Usual::new("initial_m3", 0.0..=5e6, "give it in m3"),
];
const USUAL_EVENTS: &[Usual] = &[Usual::new("peak_m3s", 0.0..=3000.0, "give the peak in m3/s")];
/// For the largest event.
const USUAL_VOLUME_M3: std::ops::RangeInclusive<f64> = 100.0..=2e7;
const DWARFING: f64 = 30.0;

/// Routes each scenario's debris flows through a basin. Deposit and jams carry over from event to event.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Routing {
    /// The time step of the integration.
    step_s: Positive,
    /// Boulders that reach an opening within one window of this length can jam together. By default it is `step_s`,
    /// and the results then depend on the step.
    jam_window_s: Option<Positive>,
    /// An event is followed for this many times its hydrograph's length. At least 1.
    duration_factor: Positive,
    /// Of every opening.
    discharge_coefficient: Positive,
    /// Gives the peak of an event that has none.
    hydrograph: PeakLaw,
    /// The deposit before the first event.
    initial_m3: NonNegative,
    /// Whether jams up to that deposit's level hold it in place. Otherwise the openings start clear.
    initial_jams: bool,
    /// For how many scenarios, from the first, `series` and `jams` are filled.
    traced: usize,
}

impl Default for Routing {
    fn default() -> Self {
        Self {
            step_s: Positive::of(2.0),
            jam_window_s: None,
            duration_factor: Positive::of(3.0),
            discharge_coefficient: Positive::of(0.65),
            hydrograph: PeakLaw::default(),
            initial_m3: NonNegative::of(0.0),
            initial_jams: true,
            traced: 0,
        }
    }
}

rows! {
    pub struct InflowRow {
        /// The series that the event belongs to.
        scenario: i64,
        /// Never falling within a scenario.
        time_years: NonNegative,
        /// With zero, nothing happens.
        volume_m3: NonNegative,
        /// The peak discharge, if it is known.
        peak_m3s: Option<Positive>,
        /// The time to the peak, if it is known.
        peak_s: Option<NonNegative>,
    }

    #[derive(Default)]
    struct OutflowRow {
        /// The scenario.
        scenario: i64,
        /// From 1 in each scenario.
        event: usize,
        /// The event's date.
        time_years: f64,
        /// The volume that came in.
        volume_m3: f64,
        /// The peak discharge into the basin.
        peak_in_m3s: f64,
        /// The peak discharge out of it.
        peak_out_m3s: f64,
        /// The volume that left.
        released_m3: f64,
        /// The deposit afterwards.
        stored_m3: f64,
        /// The most that the basin held.
        max_stored_m3: f64,
        /// The highest level at the dam. Empty for an event of no volume.
        max_level_m: Option<f64>,
    }

    struct DepositRow {
        /// The scenario.
        scenario: i64,
        /// Time 0, then each event's date.
        time_years: f64,
        /// The deposit from then on.
        stored_m3: f64,
    }
}

/// A checked event. One of no volume has no hydrograph.
pub struct Arrival {
    pub time_years: f64,
    pub inflow: Option<Hydrograph>,
}

impl Stage for Routing {
    const KIND: &'static str = "routing";
    const INPUTS: &'static [Port] = &[
        Port::of::<InflowRow>(EVENTS, "The debris flows."),
        site::STORAGE,
        site::OPENINGS,
        site::BOULDERS,
        recorded_shape::PORT,
    ];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<OutflowRow>("events", "What became of each event."),
        Port::of::<DepositRow>("trajectories", "The deposit over time, with no cleaning."),
        Port::of::<StepRow>("series", "Each time step of the traced scenarios."),
        Port::of::<JamRow>(
            "jams",
            "The jams of the traced scenarios: at each event's start and end, and at each change.",
        ),
    ];
    const DRAWS: bool = true;
    type Params = Self;

    fn prepare(params: Self, setup: &Setup<'_>) -> Result<Self> {
        let factor = params.duration_factor.get();
        if factor < 1.0 {
            let cause = format!("found {factor}, which would cut an event short");
            return Err(setup.invalid("duration_factor", Invalid::new(cause, "give 1 or more")));
        }
        setup.check_usual(USUAL);
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        storage_table::check_columns(inputs)?;
        Ok(Some(declared::<Self>()))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let basin = self.basin(run)?;
        let scenarios = self.scenarios(run, &basin)?;
        run.progress.expect(scenarios.len());
        let (traced, others) = scenarios.split_at(self.traced.min(scenarios.len()));
        let mut all = TracedSeries::default();
        let mut routed = Vec::with_capacity(scenarios.len());
        for scenario in traced.chunks(1) {
            routed.extend(self.route(&basin, scenario, run, |event, jobs| {
                jobs.iter_mut().map(|job| trace(&basin, job, scenario[0].0, event, &mut all)).collect()
            }));
        }
        let route = |scenarios| self.route(&basin, scenarios, run, |_, jobs| basin.route_batch(jobs));
        routed.par_extend(others.par_chunks(SIDE_BY_SIDE).flat_map_iter(route));

        let mut events = Vec::new();
        let mut fillings = Vec::new();
        for (&(scenario, _), outflows) in scenarios.iter().zip(routed) {
            fillings.push(DepositRow { scenario, time_years: 0.0, stored_m3: self.initial_m3.get() });
            fillings.extend(outflows.iter().map(|&OutflowRow { time_years, stored_m3, .. }| DepositRow {
                scenario,
                time_years,
                stored_m3,
            }));
            events.extend(outflows);
        }
        Ok(vec![Row::table(&events), Row::table(&fillings), Row::table(&all.steps), Row::table(&all.jams)])
    }
}

impl Routing {
    pub fn basin(&self, run: &Run<'_>) -> Result<Basin> {
        let settings = Settings {
            step_s: self.step_s.get(),
            jam_window_s: self.jam_window_s.map(Positive::get),
            duration_factor: self.duration_factor.get(),
            discharge_coefficient: self.discharge_coefficient.get(),
        };
        Ok(Basin { shape: recorded_shape::read(run)?, ..site::basin(run, settings)? })
    }

    /// Checks every event before any is routed.
    pub fn scenarios(&self, run: &Run<'_>, basin: &Basin) -> Result<Vec<(i64, Vec<Arrival>)>> {
        let all = run.rows::<InflowRow>(EVENTS)?;
        run.check_usual(EVENTS, USUAL_EVENTS);
        let largest_m3 = all.iter().map(|event| event.volume_m3.get()).fold(0.0, f64::max);
        if largest_m3 > 0.0 && !USUAL_VOLUME_M3.contains(&largest_m3) {
            let warning =
                Error::input("the events have an unusual size").cause(format!("the largest is {largest_m3:.0} m3"));
            run.warn(warning.hint("give the volumes in m3, and not in thousands or in litres").in_input(EVENTS, None));
        } else if let Some(mean_m3) = dwarfing_volume_m3(&all, basin) {
            let warning = Error::input("the events dwarf the basin")
                .cause(format!("their mean is {mean_m3:.0} m3, over {DWARFING} times what it holds"));
            run.warn(warning.hint("give the events and the storage curve in m3").in_input(EVENTS, None));
        }
        let mut scenarios = Vec::new();
        for rows in run.table(EVENTS)?.groups(&["scenario"])?.values() {
            let mut arrivals: Vec<Arrival> = Vec::with_capacity(rows.len());
            for &row in rows {
                let arrival = self.arrival(&all[row], arrivals.last(), basin);
                arrivals.push(arrival.map_err(|invalid| refused(EVENTS)(invalid.at_row(row)))?);
            }
            scenarios.push((all[rows[0]].scenario, arrivals));
        }
        let traced = scenarios.iter().take(self.traced).flat_map(|(_, arrivals)| arrivals);
        let traced_s: f64 = traced.filter_map(|arrival| arrival.inflow).map(|inflow| basin.duration_s(&inflow)).sum();
        check_rows(traced_s / self.step_s.get(), "lower `traced`").map_err(refused(EVENTS))?;
        Ok(scenarios)
    }

    fn arrival(
        &self,
        event: &InflowRow,
        before: Option<&Arrival>,
        basin: &Basin,
    ) -> std::result::Result<Arrival, Invalid> {
        let time_years = event.time_years.get();
        let volume_m3 = event.volume_m3.get();
        if let Some(before) = before.filter(|before| before.time_years > time_years) {
            let cause = format!("time {time_years} follows {} in one scenario", before.time_years);
            return Err(Invalid::new(cause, "sort the events by time"));
        }
        if volume_m3 == 0.0 {
            return Ok(Arrival { time_years, inflow: None });
        }
        let peak_m3s = event.peak_m3s.map(Positive::get);
        let peak_s = event.peak_s.map(NonNegative::get);
        let inflow = match &basin.shape {
            Some(shape) => {
                let peak_m3s = peak_m3s.unwrap_or_else(|| self.hydrograph.peak_m3s(volume_m3));
                Hydrograph::shaped(shape, volume_m3, peak_m3s, peak_s)?
            }
            None => self.hydrograph.hydrograph(volume_m3, peak_m3s, peak_s)?,
        };
        basin.admit(&inflow)?;
        Ok(Arrival { time_years, inflow: Some(inflow) })
    }

    /// Routes the first event of every scenario, then the second, and so on. `route` is told the event's number.
    fn route(
        &self,
        basin: &Basin,
        scenarios: &[(i64, Vec<Arrival>)],
        run: &Run<'_>,
        mut route: impl FnMut(usize, &mut [Job]) -> Vec<Routed>,
    ) -> Vec<Vec<OutflowRow>> {
        let mut initial = basin.holding(self.initial_m3.get());
        if !self.initial_jams {
            initial.jams.fill(Jam::default());
        }
        let mut states = vec![initial; scenarios.len()];
        let mut outflows: Vec<Vec<OutflowRow>> = scenarios.iter().map(|_| Vec::new()).collect();
        for event in 1..=scenarios.iter().map(|(_, arrivals)| arrivals.len()).max().unwrap_or(0) {
            let mut jobs = Vec::new();
            let mut owners = Vec::new();
            for (owner, &(scenario, ref arrivals)) in scenarios.iter().enumerate() {
                let Some(&Arrival { time_years, inflow }) = arrivals.get(event - 1) else { continue };
                let stored_m3 = states[owner].stored_m3;
                let unchanged = OutflowRow {
                    scenario,
                    event,
                    time_years,
                    stored_m3,
                    max_stored_m3: stored_m3,
                    ..OutflowRow::default()
                };
                outflows[owner].push(unchanged);
                if let Some(inflow) = inflow {
                    let stream = run.seed.item(scenario as u64).item(event as u64).stream();
                    let state = BasinState { stored_m3, jams: std::mem::take(&mut states[owner].jams) };
                    jobs.push(Job { state, inflow, stream });
                    owners.push(owner);
                }
            }
            for ((routed, Job { state, inflow, .. }), owner) in
                route(event, &mut jobs).into_iter().zip(jobs).zip(owners)
            {
                let row = &mut outflows[owner][event - 1];
                *row = OutflowRow {
                    volume_m3: inflow.volume_m3,
                    peak_in_m3s: inflow.peak_m3s,
                    peak_out_m3s: routed.peak_out_m3s,
                    released_m3: routed.released_m3,
                    stored_m3: state.stored_m3,
                    max_stored_m3: routed.max_stored_m3,
                    max_level_m: Some(routed.max_level_m),
                    ..*row
                };
                states[owner] = state;
            }
        }
        run.progress.advance(scenarios.len());
        outflows
    }
}

/// The mean volume of the events, if it is far above what the basin holds up to the top of its highest opening.
fn dwarfing_volume_m3(events: &[InflowRow], basin: &Basin) -> Option<f64> {
    let volumes_m3 = || events.iter().map(|event| event.volume_m3.get()).filter(|&volume_m3| volume_m3 > 0.0);
    let mean_m3 = volumes_m3().sum::<f64>() / volumes_m3().count() as f64;
    let top_m = basin.openings().iter().map(Opening::top_m).fold(f64::NEG_INFINITY, f64::max);
    (top_m.is_finite() && mean_m3 > DWARFING * basin.storage.volume_m3(top_m)).then_some(mean_m3)
}

/// Routes one event, and records each of its steps.
fn trace(basin: &Basin, job: &mut Job, scenario: i64, event: usize, series: &mut TracedSeries) -> Routed {
    let Job { state, inflow, stream } = job;
    let mut recorder = Recorder { series, basin, inflow, scenario, event };
    recorder.all_jams(0.0, &state.jams);
    let routed = basin.route(state, inflow, stream, &mut recorder);
    recorder.all_jams(basin.duration_s(inflow), &state.jams);
    routed
}
