use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::quantity::{Finite, NonNegative, Positive};
use talweg_core::stage::{Port, Run, Setup, Stage};
use talweg_core::table::{Row, Table, rows};

use super::dam_names::DAMS;
use super::tables::SurveyRow;

/// Makes the profile of a reach that has no survey: even slopes, with the same drop at each dam.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Staircase {
    /// The bed level at the top of the reach, where `x_m` is 0.
    top_m: Finite,
    /// The slope of the bed between the dams.
    slope_m_per_m: NonNegative,
    /// From the sill to the toe of each dam.
    drop_m: NonNegative,
    /// The length of the reach below the last dam.
    tail_m: Positive,
    /// The slope of that reach, over `slope_m_per_m`. Default: 1.
    tail_slope_ratio: Option<NonNegative>,
    /// The width of the bed that moves.
    width_m: Positive,
    /// The thickness of the bed above the bedrock.
    layer_m: NonNegative,
}

rows! {
    struct Place {
        /// The dam's distance from the top of the reach. Rows at one distance are one dam.
        x_m: Positive,
        /// The slope of the reach just above the dam, over `slope_m_per_m`. Default: 1.
        upstream_slope_ratio: Option<NonNegative>,
    }
}

impl Stage for Staircase {
    const KIND: &'static str = "staircase";
    const INPUTS: &'static [Port] = &[Port::of::<Place>(DAMS, "Where the dams stand.")];
    const OUTPUTS: &'static [Port] = &[Port::of::<SurveyRow>("result", "The profile, for `bed_evolution`.")];
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let mut dams = run.rows::<Place>(DAMS)?;
        dams.sort_by(|a, b| a.x_m.get().total_cmp(&b.x_m.get()));
        dams.dedup_by_key(|dam| dam.x_m);
        let mut profile = vec![self.point(0.0, 0, 0.0)];
        // How far the bed lies below where the stage's own slope would put it.
        let mut below_m = 0.0;
        let mut last_m = 0.0;
        let steeper =
            |ratio: Option<NonNegative>| ratio.map_or(0.0, |ratio| (ratio.get() - 1.0) * self.slope_m_per_m.get());
        for (dams_above, dam) in dams.iter().enumerate() {
            let x_m = dam.x_m.get();
            below_m += steeper(dam.upstream_slope_ratio) * (x_m - last_m);
            last_m = x_m;
            profile.extend([self.point(x_m, dams_above, below_m), self.point(x_m, dams_above + 1, below_m)]);
        }
        below_m += steeper(self.tail_slope_ratio) * self.tail_m.get();
        profile.push(self.point(last_m + self.tail_m.get(), dams.len(), below_m));
        Ok(vec![SurveyRow::table(&profile)])
    }
}

impl Staircase {
    fn point(&self, x_m: f64, drops: usize, below_m: f64) -> SurveyRow {
        let z_m = self.top_m.get() - self.slope_m_per_m.get() * x_m - self.drop_m.get() * drops as f64 - below_m;
        SurveyRow { x_m, z_m, width_m: self.width_m, floor_m: Some(z_m - self.layer_m.get()) }
    }
}
