use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Count, Invalid, Positive, Probability};
use talweg_core::stage::{Port, Run, Setup, Stage, refused};
use talweg_core::table::{Row, Table};

use super::dam_names::{DAMS, DamNames};
use super::series::{BedTables, FloodSeries};
use super::slips;
use super::tables::{BudgetRow, DamRow, FLOODS, FloodRow, FlowRow, HistoryRow, LevelRow, PROFILE, SurveyRow};
use crate::bed::{
    Bed, DamSite, Fault, Grid, Point, Reach, SLICES_PER_LIMB, Sediment, Supply, Survey, Transport, TransportLaw,
};
use crate::scenarios::stages::recorded_shape;

const MAX_ROWS: usize = 10_000_000;
const COARSEST_M: f64 = 2.0;
const MOST_PORES: f64 = 0.6;
/// The bed at a toe moves over some tens of metres.
const WIDEST_SPACING_M: f64 = 30.0;

/// Moves the bed of a reach through series of floods, by the Exner equation. Dams are fixed points.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Params {
    /// The bed-load law.
    law: TransportLaw,
    /// The size that 30 % of the bed is finer than. With it, Rickenmann's law carries more of a well-graded bed.
    d30_m: Option<Positive>,
    /// The median grain size.
    d50_m: Option<Positive>,
    /// The size that 90 % of the bed is finer than.
    d90_m: Option<Positive>,
    /// The size that 84 % of the bed's surface is finer than, for Piton's two laws.
    d84_m: Option<Positive>,
    /// The same for the load that travels over the bed, for `piton_recking_2017`.
    d84_load_m: Option<Positive>,
    /// The mean grain size, for Lefort's two laws.
    dm_m: Option<Positive>,
    /// (d84 / d50 + d50 / d16) / 2, for `lefort_2015`.
    grading: Option<Positive>,
    /// The share of the bed that is pores, at most 0.6. Default: the law's own, from 0.23 to 0.25.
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
    law: TransportLaw,
    transport: Transport,
    supply: Supply,
    spacing_m: Option<Positive>,
    watch: Option<Vec<String>>,
    pub records: usize,
    history_scenarios: usize,
}

impl Stage for BedEvolution {
    const KIND: &'static str = "bed_evolution";
    const INPUTS: &'static [Port] = &[
        Port::of::<SurveyRow>(PROFILE, "The reach, in order from either end. Its lower end is a fixed base level."),
        Port::of::<FloodRow>(FLOODS, "One row a flood."),
        Port::of::<DamRow>(DAMS, "One row a dam.").optional(),
        recorded_shape::PORT,
    ];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<LevelRow>("bed", "The profile after the last flood."),
        Port::of::<BudgetRow>("budget", "One row a scenario."),
        Port::of::<FlowRow>("flow", "The flow at each watched dam through each flood."),
        Port::of::<HistoryRow>("history", "The profile after each flood of the first scenarios."),
    ];
    type Params = Params;

    fn prepare(params: Params, setup: &Setup<'_>) -> Result<Self> {
        let sizes_m = [
            ("d30_m", params.d30_m),
            ("d50_m", params.d50_m),
            ("d90_m", params.d90_m),
            ("d84_m", params.d84_m),
            ("d84_load_m", params.d84_load_m),
            ("dm_m", params.dm_m),
        ];
        for (key, size_m) in sizes_m {
            if let Some(size_m) = size_m.map(Positive::get).filter(|&size_m| size_m > COARSEST_M) {
                let cause = format!("found {size_m} m, and the limit is {COARSEST_M} m");
                return Err(setup.invalid(key, Invalid::new(cause, "give the size in metres: 37 mm is 0.037")));
            }
        }
        if let Some(porosity) = params.porosity.map(Probability::get).filter(|&porosity| porosity > MOST_PORES) {
            let cause = format!("found {porosity}, and the limit is {MOST_PORES}");
            return Err(setup.invalid("porosity", Invalid::new(cause, "give the share of pores, not that of grains")));
        }
        setup.check_usual(slips::USUAL_KEYS);
        if let Some((d50_m, d90_m)) = params.d50_m.zip(params.d90_m).filter(|(d50_m, d90_m)| d50_m > d90_m) {
            let warning = Error::input("`d50_m` is larger than `d90_m`").cause(format!(
                "they are {} and {} m, but half the bed is finer than the first",
                d50_m.get(),
                d90_m.get()
            ));
            setup.warn("d50_m", warning.hint("give both in metres, with the median as `d50_m`"));
        }
        for (key, coarser_m) in [("d50_m", params.d50_m), ("d90_m", params.d90_m)] {
            if params.d30_m.zip(coarser_m).is_some_and(|(d30_m, coarser_m)| d30_m > coarser_m) {
                return Err(
                    setup.invalid("d30_m", Invalid::new(format!("it is larger than `{key}`"), "give both in metres"))
                );
            }
        }
        if params.d84_load_m.zip(params.d84_m).is_some_and(|(load_m, bed_m)| load_m > bed_m) {
            let warning = Error::input("`d84_load_m` is larger than `d84_m`")
                .cause("the law is for a load that travels over a coarser bed");
            setup.warn("d84_load_m", warning.hint("check that the two are not swapped"));
        }
        let sediment = Sediment {
            d30_m: params.d30_m.map(Positive::get),
            d50_m: params.d50_m.map(Positive::get),
            d90_m: params.d90_m.map(Positive::get),
            d84_m: params.d84_m.map(Positive::get),
            d84_load_m: params.d84_load_m.map(Positive::get),
            dm_m: params.dm_m.map(Positive::get),
            grading: params.grading.map(Positive::get),
            porosity: params.porosity.map(Probability::get),
            strickler: params.strickler.map(Positive::get),
        };
        Ok(Self {
            law: params.law,
            transport: Transport::new(params.law, sediment).map_err(|invalid| setup.invalid("law", invalid))?,
            supply: params.supply,
            spacing_m: params.spacing_m,
            watch: params.watch,
            records: params.records.map_or(4, Count::get),
            history_scenarios: params.history_scenarios.unwrap_or(1),
        })
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let dams = run.optional_rows::<DamRow>(DAMS)?;
        let flood_rows = run.rows::<FloodRow>(FLOODS)?;
        let reach = self.reach(run, &dams)?;
        slips::check_floods(run, &flood_rows, &reach.grid);
        let names = DamNames::new(dams.iter().map(|dam| &dam.dam))?;
        let mut watched = match &self.watch {
            Some(listed) => listed.iter().map(|name| names.row(name)).collect::<Result<_>>()?,
            None => Vec::from_iter(0..dams.len()),
        };
        watched.sort_unstable();
        watched.dedup();
        watched.retain(|&row| dams[row].standing != Some(false));

        let scenarios = FloodRow::by_scenario(&flood_rows).map_err(refused(FLOODS))?;
        let snapshots: usize = scenarios.values().take(self.history_scenarios).map(Vec::len).sum();
        let rows = flood_rows.len() * watched.len() * 2 * self.records
            + (scenarios.len() + snapshots) * reach.grid.nodes.len();
        if rows > MAX_ROWS {
            let cause = format!("the results would have {rows} rows, and the limit is {MAX_ROWS}");
            let hint = "`watch` fewer dams, lower `records` or `history_scenarios`, or run fewer scenarios";
            return Err(refused(FLOODS)(Invalid::new(cause, hint)));
        }

        let mut start = Bed::new(&reach);
        for (row, dam) in dams.iter().enumerate() {
            start.set_standing(row, dam.standing != Some(false));
        }
        let series = FloodSeries {
            reach: &reach,
            start,
            dams: &dams,
            names,
            watched,
            flood_rows: &flood_rows,
            records: self.records,
        };
        run.progress.expect(scenarios.len());
        let follow = |index: usize| {
            let results = series.follow(scenarios.keys()[index], &scenarios[index], index < self.history_scenarios);
            run.progress.advance(1);
            results
        };
        let followed: Vec<_> = (0..scenarios.len()).into_par_iter().map(follow).collect();
        let mut all = BedTables::default();
        for results in followed {
            let results = results.map_err(refused(FLOODS))?;
            all.bed.extend(results.bed);
            all.budget.extend(results.budget);
            all.flow.extend(results.flow);
            all.history.extend(results.history);
        }
        if !flood_rows.is_empty() && all.budget.iter().all(|own| [own.eroded_m3, own.exported_m3] == [0.0; 2]) {
            let warning = Error::input("no flood moves the bed").cause("no sediment is eroded, or leaves the reach");
            run.warn(warning.hint("check the peaks, the grain sizes and `floor_m`").in_input(FLOODS, None));
        }
        Ok(vec![
            LevelRow::table(&all.bed),
            BudgetRow::table(&all.budget),
            FlowRow::table(&all.flow),
            HistoryRow::table(&all.history),
        ])
    }
}

impl BedEvolution {
    pub fn reach(&self, run: &Run<'_>, dams: &[DamRow]) -> Result<Reach> {
        let blamed = |fault| match fault {
            Fault::Profile(invalid) => refused(PROFILE)(invalid),
            Fault::Dams(invalid) => refused(DAMS)(invalid),
        };
        let profile = run.rows::<SurveyRow>(PROFILE)?;
        let points: Vec<Point> = profile.iter().map(SurveyRow::point).collect();
        let sites: Vec<DamSite> = dams.iter().map(|dam| DamSite { x_m: dam.x_m, sill_m: dam.sill_m }).collect();
        let survey = Survey::new(&points, &sites).map_err(blamed)?;
        let spacing_m = self.spacing_m.map(Positive::get);
        let grid = Grid::on(&survey, spacing_m).map_err(blamed)?;
        for (row, dam) in dams.iter().enumerate() {
            let founded = dam.height_m.map_or(Ok(()), |height_m| grid.check_founded(row, height_m.get()));
            founded.map_err(|invalid| refused(DAMS)(invalid.at_row(row)))?;
        }
        slips::check_profile(run, &profile, &survey, self.law);
        slips::check_dams(run, dams, &survey, &grid);
        if let Some(spacing_m) = spacing_m.filter(|&spacing_m| spacing_m > WIDEST_SPACING_M && !dams.is_empty()) {
            let warning = Error::input("the nodes are too far apart to follow the bed at a dam's toe")
                .cause(format!("`spacing_m` is {spacing_m}"));
            run.warn(warning.hint("give a spacing of about 5 m").in_key("spacing_m"));
        }
        Ok(Reach::new(grid, self.transport, self.supply).with_shape(recorded_shape::read(run)?))
    }
}
