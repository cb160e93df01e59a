use indexmap::IndexMap;
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::named::{DAMS, Names};
use crate::error::Result;
use crate::models::bed::{
    Bed, Fault, Flood, Grid, Law, Point, Reach, SLICES_PER_LIMB, Sediment, Site, Supply, Transport,
};
use crate::models::quantity::{Count, Invalid, NonNegative, Positive, Probability};
use crate::models::stability::Overfall;
use crate::stages::{Port, Run, Setup, Stage, refused};
use crate::table::{Row, Table, rows};

const PROFILE: &str = "profile";
const FLOODS: &str = "floods";
const MAX_ROWS: usize = 10_000_000;
const COARSEST_M: f64 = 2.0;
const MOST_PORES: f64 = 0.6;

/// Moves the bed of a reach through series of floods, by the Exner equation. Dams are fixed points.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Params {
    /// The bed-load law.
    law: Law,
    /// The median grain size.
    d50_m: Option<Positive>,
    /// The size that 90 % of the bed is finer than.
    d90_m: Option<Positive>,
    /// The share of the bed that is pores. Default: 0.25, or Meunier's own 0.23.
    porosity: Option<Probability>,
    /// Strickler's coefficient, for Meyer-Peter and Müller. Default: that of the grains, 26 / d90^(1/6).
    strickler: Option<Positive>,
    #[serde(default)]
    supply: Supply,
    /// Computes on even steps of at most this length. Default: on the surveyed points.
    spacing_m: Option<Positive>,
    /// The dams at which the flow is recorded. Default: all that stand.
    watch: Option<Vec<String>>,
    /// How often it is recorded on the rise of a flood, and again on the fall. Default: 4.
    records: Option<Count<SLICES_PER_LIMB>>,
    /// For how many of the first scenarios `history` is filled. Default: 1.
    history_scenarios: Option<usize>,
}

#[derive(Serialize)]
pub struct BedEvolution {
    transport: Transport,
    supply: Supply,
    spacing_m: Option<Positive>,
    watch: Option<Vec<String>>,
    pub records: usize,
    history_scenarios: usize,
}

rows! {
    struct Surveyed {
        /// Rising downstream. At a dam, two rows may share it: the sill, then the toe.
        x_m: f64,
        /// The bed level.
        z_m: f64,
        /// The width of the bed that moves.
        width_m: Positive,
        /// The level of the bedrock.
        floor_m: f64,
    }

    pub struct Event {
        /// Each scenario starts from the survey. Default: 1.
        scenario: Option<i64>,
        /// The date, passed on to `flow` and `history`. Floods run in the order of their rows.
        time_years: Option<NonNegative>,
        /// The peak discharge of a triangular hydrograph.
        peak_m3s: NonNegative,
        /// The time to the peak.
        peak_s: NonNegative,
        /// The time to the end.
        end_s: Positive,
        /// The sediment that this flood brings, with its pores, in place of `supply`.
        sediment_m3: Option<NonNegative>,
    }

    pub struct Dam {
        /// Its name. Default: the row's number.
        dam: Option<String>,
        /// Its place on the profile.
        x_m: f64,
        /// The level of its sill. Default: that of the bed behind it.
        sill_m: Option<f64>,
        /// The width of its spillway. Default: that of the bed.
        spillway_m: Option<Positive>,
        /// False for a dam that is gone, and whose step is free to erode. Default: true.
        standing: Option<bool>,
    }

    struct Level {
        /// The series of floods.
        scenario: i64,
        /// A dam that stands has two rows: behind it, then at its toe.
        x_m: f64,
        /// The bed level.
        z_m: f64,
        /// How far that is below the survey.
        lowering_m: f64,
    }

    struct Balance {
        /// The series of floods.
        scenario: i64,
        /// The net loss of the bed, with its pores, from its levels.
        eroded_m3: f64,
        /// What entered the reach.
        supplied_m3: f64,
        /// What left it.
        exported_m3: f64,
    }

    pub(super) struct Flow {
        /// The series of floods.
        scenario: i64,
        /// From 1 in each scenario.
        flood: usize,
        /// The flood's date.
        time_years: Option<NonNegative>,
        /// The dam's name.
        dam: String,
        /// From the start of the flood.
        time_s: f64,
        /// The discharge.
        discharge_m3s: NonNegative,
        /// The depth on the sill, where the flow is critical.
        depth_m: NonNegative,
        /// The velocity there.
        velocity_m_per_s: NonNegative,
        /// The depth below the dam.
        tailwater_m: NonNegative,
        /// The level of the sill.
        sill_m: f64,
        /// The bed level at the toe, without the scour pit.
        bed_m: f64,
        /// The width of the spillway.
        spillway_m: Positive,
        /// The width of the bed at the toe.
        channel_m: Positive,
    }

    struct Snapshot {
        /// The series of floods.
        scenario: i64,
        /// The last flood to have passed; 0 is the survey.
        flood: usize,
        /// Its date.
        time_years: Option<NonNegative>,
        /// As in `bed`.
        x_m: f64,
        /// The bed level.
        z_m: f64,
        /// How far that is below the survey.
        lowering_m: f64,
    }
}

pub(super) fn late_peak(peak_s: f64, end_s: f64) -> Invalid {
    let cause = format!("the peak is at {peak_s} s, but the flood ends at {end_s} s");
    Invalid::new(cause, "count both in seconds from the start of the flood")
}

impl Stage for BedEvolution {
    const KIND: &'static str = "bed_evolution";
    const INPUTS: &'static [Port] = &[
        Port::of::<Surveyed>(PROFILE, "The reach, from upstream down. Its last point is a fixed base level."),
        Port::of::<Event>(FLOODS, "One row a flood."),
        Port::of::<Dam>(DAMS, "One row a dam.").optional(),
    ];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<Level>("bed", "The profile after the last flood."),
        Port::of::<Balance>("budget", "One row a scenario."),
        Port::of::<Flow>("flow", "The flow at each watched dam through each flood."),
        Port::of::<Snapshot>("history", "The profile after each flood of the first scenarios."),
    ];
    type Params = Params;

    fn prepare(params: Params, setup: &Setup<'_>) -> Result<Self> {
        for (key, size_m) in [("d50_m", params.d50_m), ("d90_m", params.d90_m)] {
            if let Some(size_m) = size_m.map(Positive::get).filter(|&size_m| size_m > COARSEST_M) {
                let cause = format!("found {size_m} m, and the limit is {COARSEST_M} m");
                return Err(setup.invalid(key, Invalid::new(cause, "give the size in metres: 37 mm is 0.037")));
            }
        }
        if let Some(porosity) = params.porosity.map(Probability::get).filter(|&porosity| porosity > MOST_PORES) {
            let cause = format!("found {porosity}, and the limit is {MOST_PORES}");
            return Err(setup.invalid("porosity", Invalid::new(cause, "give the share of pores, not that of grains")));
        }
        let sediment = Sediment {
            d50_m: params.d50_m.map(Positive::get),
            d90_m: params.d90_m.map(Positive::get),
            porosity: params.porosity.map(Probability::get),
            strickler: params.strickler.map(Positive::get),
        };
        Ok(Self {
            transport: Transport::new(params.law, sediment).map_err(|invalid| setup.invalid("law", invalid))?,
            supply: params.supply,
            spacing_m: params.spacing_m,
            watch: params.watch,
            records: params.records.map_or(4, Count::get),
            history_scenarios: params.history_scenarios.unwrap_or(1),
        })
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let (dams, events) = (run.optional_rows::<Dam>(DAMS)?, run.rows::<Event>(FLOODS)?);
        let reach = self.reach(run, &dams)?;
        let names = Names::new(dams.iter().map(|dam| &dam.dam))?;
        let mut watched = match &self.watch {
            Some(listed) => listed.iter().map(|name| names.row(name)).collect::<Result<_>>()?,
            None => Vec::from_iter(0..dams.len()),
        };
        watched.sort_unstable();
        watched.dedup();
        watched.retain(|&row| dams[row].standing != Some(false));

        let scenarios = Event::by_scenario(&events).map_err(refused(FLOODS))?;
        let pictured: usize = scenarios.values().take(self.history_scenarios).map(Vec::len).sum();
        let rows =
            events.len() * watched.len() * 2 * self.records + (scenarios.len() + pictured) * reach.grid.nodes.len();
        if rows > MAX_ROWS {
            let cause = format!("the results would have {rows} rows, and the limit is {MAX_ROWS}");
            let hint = "`watch` fewer dams, lower `records` or `history_scenarios`, or run fewer scenarios";
            return Err(refused(FLOODS)(Invalid::new(cause, hint)));
        }

        let mut start = Bed::new(&reach);
        for (row, dam) in dams.iter().enumerate() {
            start.set_standing(row, dam.standing != Some(false));
        }
        let series =
            Series { reach: &reach, start, dams: &dams, names, watched, events: &events, records: self.records };
        run.progress.expect(scenarios.len());
        let follow = |index: usize| {
            let results = series.follow(scenarios.keys()[index], &scenarios[index], index < self.history_scenarios);
            run.progress.advance(1);
            results
        };
        let followed: Vec<_> = (0..scenarios.len()).into_par_iter().map(follow).collect();
        let mut all = Results::default();
        for results in followed {
            let results = results.map_err(refused(FLOODS))?;
            all.bed.extend(results.bed);
            all.budget.extend(results.budget);
            all.flow.extend(results.flow);
            all.history.extend(results.history);
        }
        Ok(vec![
            Level::table(&all.bed),
            Balance::table(&all.budget),
            Flow::table(&all.flow),
            Snapshot::table(&all.history),
        ])
    }
}

impl BedEvolution {
    pub fn reach(&self, run: &Run<'_>, dams: &[Dam]) -> Result<Reach> {
        Ok(Reach::new(self.grid(&run.rows(PROFILE)?, dams)?, self.transport, self.supply))
    }

    fn grid(&self, profile: &[Surveyed], dams: &[Dam]) -> Result<Grid> {
        let point =
            |row: &Surveyed| Point { x_m: row.x_m, z_m: row.z_m, width_m: row.width_m.get(), floor_m: row.floor_m };
        let points: Vec<Point> = profile.iter().map(point).collect();
        let sites: Vec<Site> = dams.iter().map(|dam| Site { x_m: dam.x_m, sill_m: dam.sill_m }).collect();
        Grid::new(&points, &sites, self.spacing_m.map(Positive::get)).map_err(|fault| match fault {
            Fault::Profile(invalid) => refused(PROFILE)(invalid),
            Fault::Dams(invalid) => refused(DAMS)(invalid),
        })
    }
}

impl Event {
    pub fn flood(&self) -> Flood {
        Flood {
            peak_m3s: self.peak_m3s.get(),
            peak_s: self.peak_s.get(),
            end_s: self.end_s.get(),
            sediment_m3: self.sediment_m3.map(NonNegative::get).filter(|_| self.peak_m3s.get() > 0.0),
        }
    }

    /// The rows of each scenario. With no flood at all, there is one scenario, in which nothing moves.
    pub fn by_scenario(events: &[Event]) -> std::result::Result<IndexMap<i64, Vec<usize>>, Invalid> {
        let mut scenarios: IndexMap<i64, Vec<usize>> = IndexMap::new();
        for (row, event) in events.iter().enumerate() {
            if event.peak_s.get() > event.end_s.get() {
                return Err(late_peak(event.peak_s.get(), event.end_s.get()).at_row(row));
            }
            if event.peak_m3s.get() == 0.0 && event.sediment_m3.is_some_and(|volume_m3| volume_m3.get() > 0.0) {
                return Err(
                    Invalid::new("the flood brings sediment but no water", "give a peak above zero").at_row(row)
                );
            }
            let rows = scenarios.entry(event.scenario.unwrap_or(1)).or_default();
            if let Some((before, now)) = rows.last().and_then(|&last| events[last].time_years.zip(event.time_years))
                && now < before
            {
                let cause = format!("a flood at {} years follows one at {}", now.get(), before.get());
                return Err(Invalid::new(cause, "list the floods of each scenario in order of date").at_row(row));
            }
            rows.push(row);
        }
        if scenarios.is_empty() {
            scenarios.insert(1, Vec::new());
        }
        Ok(scenarios)
    }
}

#[derive(Default)]
struct Results {
    bed: Vec<Level>,
    budget: Vec<Balance>,
    flow: Vec<Flow>,
    history: Vec<Snapshot>,
}

/// What the scenarios of one run share.
struct Series<'a> {
    reach: &'a Reach,
    start: Bed<'a>,
    dams: &'a [Dam],
    names: Names,
    watched: Vec<usize>,
    events: &'a [Event],
    records: usize,
}

impl Series<'_> {
    fn follow(&self, scenario: i64, rows: &[usize], pictured: bool) -> std::result::Result<Results, Invalid> {
        let (mut bed, mut results) = (self.start.clone(), Results::default());
        let (mut supplied_m3, mut exported_m3) = (0.0, 0.0);
        let mut picture = |bed: &Bed<'_>, flood: usize, time_years: Option<NonNegative>| {
            let snapshot = |Level { scenario, x_m, z_m, lowering_m }| Snapshot {
                scenario,
                flood,
                time_years,
                x_m,
                z_m,
                lowering_m,
            };
            if pictured {
                results.history.extend(self.levels(bed, scenario).into_iter().map(snapshot));
            }
        };
        picture(&bed, 0, Some(NonNegative::of(0.0)));
        for (number, &row) in (1..).zip(rows) {
            let event = &self.events[row];
            let flood = event.flood();
            let budget = bed.pass(&flood, |slices, bed| {
                if Flood::is_recorded(slices, self.records) {
                    let moment = flood.after(slices as f64);
                    let record = |&dam: &usize| self.flow(bed, dam, (scenario, number, event.time_years), moment);
                    results.flow.extend(self.watched.iter().map(record));
                }
            });
            let budget = budget.map_err(|invalid| invalid.at_row(row))?;
            supplied_m3 += budget.supplied_m3;
            exported_m3 += budget.exported_m3;
            picture(&bed, number, event.time_years);
        }
        results.bed = self.levels(&bed, scenario);
        results.budget.push(Balance { scenario, eroded_m3: bed.eroded_m3(), supplied_m3, exported_m3 });
        Ok(results)
    }

    fn flow(
        &self,
        bed: &Bed<'_>,
        dam: usize,
        (scenario, flood, time_years): (i64, usize, Option<NonNegative>),
        (time_s, discharge_m3s): (f64, f64),
    ) -> Flow {
        let flow = Overfall::at(bed, self.reach, dam, self.dams[dam].spillway_m.map(Positive::get), discharge_m3s);
        Flow {
            scenario,
            flood,
            time_years,
            dam: self.names.name(dam).to_owned(),
            time_s,
            discharge_m3s: NonNegative::of(discharge_m3s),
            depth_m: NonNegative::of(flow.depth_m),
            velocity_m_per_s: NonNegative::of(flow.velocity_m_per_s),
            tailwater_m: NonNegative::of(flow.tailwater_m),
            sill_m: flow.sill_m,
            bed_m: flow.bed_m,
            spillway_m: Positive::of(flow.spillway_m),
            channel_m: Positive::of(flow.channel_m),
        }
    }

    fn levels(&self, bed: &Bed<'_>, scenario: i64) -> Vec<Level> {
        let mut levels = Vec::new();
        for (node, point) in self.reach.grid.nodes.iter().enumerate() {
            let behind = bed.level_behind_m(node).zip(self.start.level_behind_m(node));
            for (z_m, surveyed_m) in behind.into_iter().chain([(bed.level_m(node), point.z_m)]) {
                levels.push(Level { scenario, x_m: point.x_m, z_m, lowering_m: surveyed_m - z_m });
            }
        }
        levels
    }
}
