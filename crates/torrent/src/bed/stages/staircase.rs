use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::quantity::{Finite, NonNegative, Positive};
use talweg_core::stage::{Port, Run, Setup, Stage};
use talweg_core::table::{Row, Table, rows};

use super::dam_names::DAMS;
use super::tables::SurveyRow;

/// Makes the profile of a reach that has no survey: an even slope, with the same drop at each dam.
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
    /// The width of the bed that moves.
    width_m: Positive,
    /// The thickness of the bed above the bedrock.
    layer_m: NonNegative,
}

rows! {
    struct Place {
        /// The dam's distance from the top of the reach. Rows at one distance are one dam.
        x_m: Positive,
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
        let mut dams_m: Vec<f64> = run.rows::<Place>(DAMS)?.iter().map(|place| place.x_m.get()).collect();
        dams_m.sort_by(f64::total_cmp);
        dams_m.dedup();
        let mut profile = vec![self.point(0.0, 0)];
        for (dams_above, &x_m) in dams_m.iter().enumerate() {
            profile.extend([self.point(x_m, dams_above), self.point(x_m, dams_above + 1)]);
        }
        profile.push(self.point(dams_m.last().unwrap_or(&0.0) + self.tail_m.get(), dams_m.len()));
        Ok(vec![SurveyRow::table(&profile)])
    }
}

impl Staircase {
    fn point(&self, x_m: f64, drops: usize) -> SurveyRow {
        let z_m = self.top_m.get() - self.slope_m_per_m.get() * x_m - self.drop_m.get() * drops as f64;
        SurveyRow { x_m, z_m, width_m: self.width_m, floor_m: Some(z_m - self.layer_m.get()) }
    }
}
