use indexmap::IndexMap;
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, NonNegative, Positive, Probability};
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, Usual, declared, refused};
use talweg_core::table::{Column, Heading, Kind, Row, Table, rows};

use super::barriers::{Barriers, Level, STRUCTURES, StructureRow, listed_twice};
use super::runs::{RUN, RowsByRun};
use super::site;
use super::storage_table::{self, STORAGE};
use crate::routing::{RoutedStructure, SeriesJob, Settings, route_in_series, route_series_batch};
use crate::scenarios::Hydrograph;
use crate::scenarios::stages::limits::check_rows;

const EVENTS: &str = "events";
/// The inputs that may differ from run to run. The first that has the column says which runs there are.
const SAMPLED: [&str; 3] = [EVENTS, STRUCTURES, site::BOULDERS.name];
const SETTINGS: Settings =
    Settings { step_s: 1.0, jam_window_s: None, duration_factor: 3.0, discharge_coefficient: 0.65 };
/// A traced run keeps every step and window in memory, to feed the next structure.
const MOST_STEPS: f64 = 1e6;
/// Runs that one thread routes side by side. Results do not depend on it.
const SIDE_BY_SIDE: usize = 512;

const USUAL_EVENTS: &[Usual] = &[
    Usual::new("volume_m3", 200.0..=2e7, "give it in m3, and not in thousands"),
    Usual::new("peak_m3s", 0.5..=3000.0, "give it in m3/s"),
];

/// Routes one event through barriers and bridges in series, by the rules of the program MCB3.
///
/// If `events`, `structures` or `boulders` has a column `run` of whole numbers, each run is routed with its own rows, and
/// the outputs start with that column. The results are those of `by: run` with `streams: run`, and come much sooner.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct BarrierSeries {
    /// The row of `events` to route.
    event: String,
    /// Boulders that reach an opening within one window of this length can jam together. By default it is the
    /// time step, 1 s.
    #[serde(default)]
    jam_window_s: Option<Positive>,
    /// Whether to fill `series`.
    #[serde(default)]
    traced: bool,
}

rows! {
    struct Event {
        /// Its name.
        event: String,
        /// Its volume.
        volume_m3: Positive,
        /// The peak of its triangular hydrograph.
        peak_m3s: Positive,
        /// The time to the peak, as a share of the event's length.
        time_lag: Probability,
        /// The slope of its deposit, as a fraction.
        deposition_slope: NonNegative,
    }

    struct Summary {
        /// The structure.
        structure: String,
        /// The peak discharge out of it.
        peak_out_m3s: f64,
        /// The most that it held.
        max_stored_m3: f64,
        /// What it holds after three times the event's length.
        final_stored_m3: f64,
        /// The highest level.
        max_level_m: f64,
        /// The peak discharge into it.
        peak_in_m3s: f64,
        /// The volume that left.
        released_m3: f64,
    }

    struct Step {
        /// The structure.
        structure: String,
        /// From the start of the event.
        time_s: f64,
        /// The mean over the last second.
        inflow_m3s: f64,
        /// Through all openings.
        outflow_m3s: f64,
        /// The level.
        level_m: f64,
        /// The volume held.
        stored_m3: f64,
    }
}

impl Stage for BarrierSeries {
    const KIND: &'static str = "barrier_series";
    const INPUTS: &'static [Port] = &[
        Port::of::<Event>(EVENTS, "Design events."),
        Port::of::<StructureRow>(STRUCTURES, "From upstream to downstream."),
        Port::of::<Level>(STORAGE, "The barriers' storage curves, as volumes or areas.").optional(),
        Port { about: "With a `structure` column besides these.", ..site::OPENINGS },
        site::BOULDERS,
    ];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<Summary>("summary", "One row a structure."),
        Port::of::<Step>("series", "Each second, if traced."),
    ];
    const DRAWS: bool = true;
    const BLAMED_KEY: Option<&'static str> = Some("event");
    type Params = Self;

    fn prepare(params: Self, setup: &Setup<'_>) -> Result<Self> {
        setup.check_usual(&[site::USUAL_WINDOW]);
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        inputs.require(site::OPENINGS.name, "structure")?;
        storage_table::check_columns(inputs)?;
        if let Some(input) = [site::OPENINGS.name, STORAGE].into_iter().find(|input| inputs.has(input, RUN)) {
            let hint = "add `by: run` and `streams: run` to this stage, or leave the column out";
            return Err(refused(input)(Invalid::new("it has a column `run`, but all runs share this table", hint)));
        }
        let mut outputs = declared::<Self>();
        if SAMPLED.iter().any(|input| inputs.has(input, RUN)) {
            for headings in &mut outputs {
                headings.insert(0, Heading::new(RUN, Kind::Integer));
            }
        }
        Ok(Some(outputs))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let events = run.rows::<Event>(EVENTS)?;
        run.check_usual(EVENTS, USUAL_EVENTS);
        let inputs = Inputs { events, event_rows: RowsByRun::of(run, EVENTS)?, barriers: Barriers::read(run)? };
        let sampled = [&inputs.event_rows, &inputs.barriers.site_rows, &inputs.barriers.class_rows];
        let listed = sampled.into_iter().find_map(RowsByRun::numbers);
        let has_runs = listed.is_some();
        let numbers = listed.map_or(vec![None], |numbers| numbers.into_iter().map(Some).collect());
        if self.traced {
            self.check_length(&inputs, &numbers)?;
        }

        run.progress.expect(numbers.len());
        // Gathering before `?` makes the error that of the first run, whichever thread fails first.
        let parts: Vec<Result<Part>> =
            numbers.par_chunks(SIDE_BY_SIDE).map(|numbers| self.route(run, &inputs, numbers)).collect();
        let mut summaries = Labelled::default();
        let mut steps = Labelled::default();
        let mut warnings = Vec::new();
        for part in parts {
            let part = part?;
            summaries.append(part.summaries);
            steps.append(part.steps);
            warnings.extend(part.warnings);
        }
        for warning in first_of_each_kind(warnings) {
            run.warn(warning);
        }
        Ok(vec![summaries.table(has_runs)?, steps.table(has_runs)?])
    }
}

struct Inputs {
    events: Vec<Event>,
    event_rows: RowsByRun,
    barriers: Barriers,
}

/// The results of some runs.
struct Part {
    summaries: Labelled<Summary>,
    steps: Labelled<Step>,
    warnings: Vec<Error>,
}

/// Rows, and the run of each.
struct Labelled<R> {
    runs: Vec<Option<i64>>,
    rows: Vec<R>,
}

impl<R> Default for Labelled<R> {
    fn default() -> Self {
        Self { runs: Vec::new(), rows: Vec::new() }
    }
}

impl<R: Row> Labelled<R> {
    fn push(&mut self, number: Option<i64>, row: R) {
        self.runs.push(number);
        self.rows.push(row);
    }

    fn append(&mut self, other: Self) {
        self.runs.extend(other.runs);
        self.rows.extend(other.rows);
    }

    fn table(&self, has_runs: bool) -> Result<Table> {
        let table = R::table(&self.rows);
        if has_runs { Table::new([(RUN, Column::of(&self.runs))])?.beside(&table) } else { Ok(table) }
    }
}

/// A slip that many runs share is told once.
fn first_of_each_kind(warnings: Vec<Error>) -> Vec<Error> {
    let mut kinds = IndexMap::new();
    for warning in warnings {
        kinds.entry(warning.details().problem.clone()).or_insert(warning);
    }
    kinds.into_values().collect()
}

impl BarrierSeries {
    /// Refuses a trace that is too long to hold.
    fn check_length(&self, inputs: &Inputs, numbers: &[Option<i64>]) -> Result<()> {
        let steps = |&number: &Option<i64>| {
            let mut events = inputs.event_rows.rows(number).iter().map(|&row| &inputs.events[row]);
            let length_s = events.find(|event| event.event == self.event).map_or(0.0, Event::length_s);
            // A single event that is too long has its own message.
            (SETTINGS.duration_factor * length_s / SETTINGS.step_s).min(MOST_STEPS)
                * inputs.barriers.names(number).count() as f64
        };
        check_rows(numbers.iter().map(steps).sum(), "trace fewer runs").map_err(refused(EVENTS))
    }

    fn route(&self, run: &Run<'_>, inputs: &Inputs, numbers: &[Option<i64>]) -> Result<Part> {
        // It gathers the warnings of these runs, so that their order does not depend on the threads.
        let checks = Run::new(IndexMap::new(), run.seed, &());
        let job = |&number: &Option<i64>| {
            self.job(&checks, inputs, number).map_err(|error| match number {
                Some(number) => error.within(format!("for run = {number}")),
                None => error,
            })
        };
        let jobs = numbers.iter().map(job).collect::<Result<Vec<_>>>()?;
        let routed = if self.traced { jobs.iter().map(route_in_series).collect() } else { route_series_batch(&jobs) };
        run.progress.advance(jobs.len());

        let warnings = first_of_each_kind(checks.into_warnings());
        let mut part = Part { summaries: Labelled::default(), steps: Labelled::default(), warnings };
        for (&number, results) in numbers.iter().zip(routed) {
            for (structure, result) in inputs.barriers.names(number).zip(results) {
                part.add(number, structure, &result);
            }
        }
        Ok(part)
    }

    /// Checks one run.
    fn job(&self, run: &Run<'_>, inputs: &Inputs, number: Option<i64>) -> Result<SeriesJob> {
        let rows = inputs.event_rows.rows(number);
        let mut named = rows.iter().copied().filter(|&row| inputs.events[row].event == self.event);
        let unknown = || Error::unknown("event", &self.event, rows.iter().map(|&row| &inputs.events[row].event));
        let row = named.next().ok_or_else(unknown)?;
        if let Some(again) = named.next() {
            run.warn(listed_twice(&self.event).in_input(EVENTS, Some(again)));
        }
        let event = &inputs.events[row];
        let in_event = |invalid: Invalid| refused(EVENTS)(invalid.at_row(row));
        let peak_s = event.time_lag.get() * event.length_s();
        let inflow = Hydrograph::new(event.volume_m3.get(), event.peak_m3s.get(), peak_s).map_err(in_event)?;

        let slope = event.deposition_slope.get();
        inputs.barriers.check_slope(run, number, slope, EVENTS, row)?;
        let settings = Settings { jam_window_s: self.jam_window_s.map(Positive::get), ..SETTINGS };
        let structures = inputs.barriers.structures(run, number, slope, settings)?;
        let basin = &structures[0].basin;
        basin.admit(&inflow).map_err(in_event)?;
        let longest_s = MOST_STEPS * settings.jam_window_s.unwrap_or(settings.step_s).min(settings.step_s);
        if basin.duration_s(&inflow) > longest_s {
            let cause = format!("it lasts over the limit of {longest_s} s");
            return Err(in_event(Invalid::new(cause, "check its volume and peak")));
        }
        let seed = number.map_or(run.seed, |number| run.seed.labelled(&number.to_string()));
        Ok(SeriesJob { structures, inflow, seed })
    }
}

impl Event {
    fn length_s(&self) -> f64 {
        2.0 * self.volume_m3.get() / self.peak_m3s.get()
    }
}

impl Part {
    fn add(&mut self, number: Option<i64>, structure: &str, result: &RoutedStructure) {
        let summary = Summary {
            structure: structure.to_owned(),
            peak_out_m3s: result.routed.peak_out_m3s,
            max_stored_m3: result.routed.max_stored_m3,
            final_stored_m3: result.final_stored_m3,
            max_level_m: result.routed.max_level_m,
            peak_in_m3s: result.peak_in_m3s,
            released_m3: result.routed.released_m3,
        };
        self.summaries.push(number, summary);
        for step in &result.steps {
            let row = Step {
                structure: structure.to_owned(),
                time_s: step.time_s,
                inflow_m3s: step.inflow_m3s,
                outflow_m3s: step.moment.outflow_m3s,
                level_m: step.moment.level_m,
                stored_m3: step.moment.stored_m3,
            };
            self.steps.push(number, row);
        }
    }
}
