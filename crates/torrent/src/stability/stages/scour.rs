use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, NonNegative, Positive};
use talweg_core::stage::{Port, Run, Setup, Stage, Usual, refused};
use talweg_core::table::{Row, Table, rows};

use crate::bed::stages::dam_names::{DAMS, DamNames};
use crate::bed::stages::tables::FlowRow;
use crate::stability::{DesignChart, FloodScour, LocalPit, Overfall, Ratios, ScourLaw, ScourModel};

const FLOW: &str = "flow";
const CHART: &str = "abacus";

const USUAL: &[Usual] = &[
    Usual::new("d90_m", 0.002..=2.0, "give the size in metres: 90 mm is 0.09"),
    Usual::new("spillway_sides_m_per_m", 0.0..=5.0, "give the run over the rise: 45° is 1"),
];
const AS_RATIO: &str = "give a ratio, such as 2, and not a percentage";
const USUAL_CHART: &[Usual] = &[
    Usual::new("depth_ratio", 0.2..=10.0, AS_RATIO),
    Usual::new("width_ratio", 0.2..=20.0, AS_RATIO),
    Usual::new("length_ratio", 0.2..=30.0, AS_RATIO),
];

/// Sizes the pit below each dam in each flood, and follows the part of it that lies under the foundation.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Scour {
    #[serde(default)]
    law: ScourLaw,
    /// The size that 90 % of the bed is finer than.
    d90_m: Positive,
    /// Makes the spillway a trapezoid, `spillway_m` wide at its base, whose sides run so far for each metre that they
    /// rise. The flow on it is critical. Default: the depth and velocity of `flow`.
    spillway_sides_m_per_m: Option<NonNegative>,
    /// Judges each flood only when its global pit is deepest, as the Faucon paper does. Default: the worst of each
    /// quantity over the flood.
    #[serde(default)]
    at_deepest_pit: bool,
}

rows! {
    struct DamHeight {
        /// The dam's name. Default: the row's number.
        dam: Option<String>,
        /// From the foundation to the sill.
        height_m: Positive,
    }

    struct ChartRow {
        /// The coefficient C_c, rising.
        contraction: NonNegative,
        /// R: the pit's depth over the scour depth plus the tailwater.
        depth_ratio: Positive,
        /// R': the same for its width, across the torrent.
        width_ratio: Positive,
        /// R'': the same for its length.
        length_ratio: Positive,
    }

    struct ScourRow {
        /// The series of floods.
        scenario: i64,
        /// The dam's name.
        dam: String,
        /// From 1 in each scenario.
        flood: usize,
        /// The flood's date.
        time_years: Option<NonNegative>,
        /// The greatest depth of flow on the sill, or that `at_deepest_pit`.
        depth_m: f64,
        /// The bed level at the toe after the flood, without the pit.
        bed_m: f64,
        /// P: the greatest depth of the global pit in this flood, below the water.
        pit_depth_m: f64,
        /// l: its width then.
        pit_width_m: f64,
        /// L: its length then.
        pit_length_m: f64,
        /// The least height of ground above the foundation so far.
        embedment_m: f64,
        /// S_d: the greatest depth under the foundation so far.
        local_depth_m: f64,
        /// S_w: the greatest width under it so far.
        local_width_m: f64,
    }
}

impl Stage for Scour {
    const KIND: &'static str = "scour";
    const INPUTS: &'static [Port] = &[
        Port::of::<FlowRow>(FLOW, "As `bed_evolution` gives it."),
        Port::of::<DamHeight>(DAMS, "One row a dam."),
        Port::of::<ChartRow>(CHART, "The design chart of the pit's proportions. One row makes them constant."),
    ];
    const OUTPUTS: &'static [Port] = &[Port::of::<ScourRow>("scour", "One row for each dam and flood.")];
    type Params = Self;

    fn prepare(params: Self, setup: &Setup<'_>) -> Result<Self> {
        setup.check_usual(USUAL);
        Ok(params)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let flows = run.rows::<FlowRow>(FLOW)?;
        let dams = run.rows::<DamHeight>(DAMS)?;
        let names = DamNames::new(dams.iter().map(|dam| &dam.dam))?;
        let scour = self.model(run)?;
        let mut series: IndexMap<(i64, &str), Vec<&FlowRow>> = IndexMap::new();
        for (row, flow) in flows.iter().enumerate() {
            let earlier = series.entry((flow.scenario, &flow.dam)).or_default();
            if let Some(last) = earlier.last().filter(|last| (flow.flood, flow.time_s) < (last.flood, last.time_s)) {
                let cause = format!(
                    "flood {} at {} s follows flood {} at {} s",
                    flow.flood, flow.time_s, last.flood, last.time_s
                );
                let hint = "keep the rows in order, and name in `by` any column that tells reaches apart";
                return Err(refused(FLOW)(Invalid::new(cause, hint).at_row(row)));
            }
            earlier.push(flow);
        }
        let mut rows = Vec::new();
        for ((_, name), flows) in series {
            let height_m = dams[names.row(name)?].height_m.get();
            let mut local = LocalPit::NONE;
            let floods = flows.chunk_by(|a, b| a.flood == b.flood);
            rows.extend(floods.map(|flood| through(flood, &scour, height_m, &mut local)));
        }
        Ok(vec![ScourRow::table(&rows)])
    }
}

impl Scour {
    pub fn model(&self, run: &Run<'_>) -> Result<ScourModel> {
        Ok(ScourModel {
            law: self.law,
            d90_m: self.d90_m.get(),
            chart: design_chart(run)?,
            spillway_sides_m_per_m: self.spillway_sides_m_per_m.map(NonNegative::get),
            at_deepest_pit: self.at_deepest_pit,
        })
    }
}

fn design_chart(run: &Run<'_>) -> Result<DesignChart> {
    let entry = |row: &ChartRow| {
        let [depth, width, length] = [row.depth_ratio, row.width_ratio, row.length_ratio].map(Positive::get);
        (row.contraction.get(), Ratios { depth, width, length })
    };
    let rows = run.rows::<ChartRow>(CHART)?;
    run.check_usual(CHART, USUAL_CHART);
    if let Some(row) =
        rows.iter().position(|row| row.depth_ratio > row.length_ratio || row.depth_ratio > row.width_ratio)
    {
        let warning =
            Error::input("the pit is deeper than it is wide or long").cause("its sides cannot stand so steeply");
        run.warn(warning.hint("check the order of the three ratios").in_input(CHART, Some(row)));
    }
    DesignChart::new(rows.iter().map(entry).collect()).map_err(refused(CHART))
}

/// One dam through the records of one flood, of which there is at least one.
fn through(flood: &[&FlowRow], scour: &ScourModel, height_m: f64, local: &mut LocalPit) -> ScourRow {
    let flows = flood.iter().map(|flow| Overfall {
        discharge_m3s: flow.discharge_m3s.get(),
        depth_m: flow.depth_m.get(),
        velocity_m_per_s: flow.velocity_m_per_s.get(),
        tailwater_m: flow.tailwater_m.get(),
        sill_m: flow.sill_m,
        bed_m: flow.bed_m,
        spillway_m: flow.spillway_m.get(),
        channel_m: flow.channel_m.get(),
    });
    let FloodScour { deepest, depth_m } = scour.flood(flows, height_m, local);
    let last = flood[flood.len() - 1];
    ScourRow {
        scenario: last.scenario,
        dam: last.dam.clone(),
        flood: last.flood,
        time_years: last.time_years,
        depth_m,
        bed_m: last.bed_m,
        pit_depth_m: deepest.depth_m,
        pit_width_m: deepest.width_m,
        pit_length_m: deepest.length_m,
        embedment_m: local.embedment_m(),
        local_depth_m: local.depth_m(),
        local_width_m: local.width_m,
    }
}
