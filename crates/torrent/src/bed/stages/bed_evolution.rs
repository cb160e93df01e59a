use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::quantity::{Count, Invalid, Positive, Probability};
use talweg_core::stage::{Port, Run, Setup, Stage, refused};
use talweg_core::table::{Row, Table};

use super::dam_names::{DAMS, DamNames};
use super::series::{BedTables, FloodSeries};
use super::tables::{BudgetRow, DamRow, FloodRow, FlowRow, HistoryRow, LevelRow, SurveyRow};
use crate::bed::{Bed, DamSite, Fault, Grid, Point, Reach, SLICES_PER_LIMB, Sediment, Supply, Transport, TransportLaw};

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
    law: TransportLaw,
    /// The median grain size.
    d50_m: Option<Positive>,
    /// The size that 90 % of the bed is finer than.
    d90_m: Option<Positive>,
    /// The share of the bed that is pores, at most 0.6. Default: 0.25, or Meunier's own 0.23.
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

impl Stage for BedEvolution {
    const KIND: &'static str = "bed_evolution";
    const INPUTS: &'static [Port] = &[
        Port::of::<SurveyRow>(PROFILE, "The reach, from upstream down. Its last point is a fixed base level."),
        Port::of::<FloodRow>(FLOODS, "One row a flood."),
        Port::of::<DamRow>(DAMS, "One row a dam.").optional(),
    ];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<LevelRow>("bed", "The profile after the last flood."),
        Port::of::<BudgetRow>("budget", "One row a scenario."),
        Port::of::<FlowRow>("flow", "The flow at each watched dam through each flood."),
        Port::of::<HistoryRow>("history", "The profile after each flood of the first scenarios."),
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
        let dams = run.optional_rows::<DamRow>(DAMS)?;
        let flood_rows = run.rows::<FloodRow>(FLOODS)?;
        let reach = self.reach(run, &dams)?;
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
        Ok(Reach::new(self.grid(&run.rows(PROFILE)?, dams)?, self.transport, self.supply))
    }

    fn grid(&self, profile: &[SurveyRow], dams: &[DamRow]) -> Result<Grid> {
        let point =
            |row: &SurveyRow| Point { x_m: row.x_m, z_m: row.z_m, width_m: row.width_m.get(), floor_m: row.floor_m };
        let points: Vec<Point> = profile.iter().map(point).collect();
        let sites: Vec<DamSite> = dams.iter().map(|dam| DamSite { x_m: dam.x_m, sill_m: dam.sill_m }).collect();
        let grid = Grid::new(&points, &sites, self.spacing_m.map(Positive::get)).map_err(|fault| match fault {
            Fault::Profile(invalid) => refused(PROFILE)(invalid),
            Fault::Dams(invalid) => refused(DAMS)(invalid),
        })?;
        for (row, dam) in dams.iter().enumerate() {
            let founded = dam.height_m.map_or(Ok(()), |height_m| grid.check_founded(row, height_m.get()));
            founded.map_err(|invalid| refused(DAMS)(invalid.at_row(row)))?;
        }
        Ok(grid)
    }
}
