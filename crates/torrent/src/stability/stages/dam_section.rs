use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::quantity::{NonNegative, Positive};
use talweg_core::stage::{Port, Run, Setup, Stage};
use talweg_core::table::{Row, Table, rows};

use crate::bed::stages::dam_names::{DAMS, DamNames};

const FLOW: &str = "flow";
const SCOUR: &str = "scour";
/// How much ground is drawn around the dam and its pit.
const MARGIN_M: f64 = 2.0;

/// Gives each watched dam's section with its deepest scour, for a figure's `shape` layer.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct DamSection {}

rows! {
    struct Dam {
        /// The dam's name. Default: the row's number.
        dam: Option<String>,
        /// From the foundation to the sill.
        height_m: Positive,
        /// The thickness at the sill.
        crest_m: Positive,
        /// The thickness at the foundation.
        base_m: Positive,
    }

    struct Flow {
        /// The dam's name.
        dam: String,
        /// The level of the sill.
        sill_m: f64,
        /// The bed level at the toe. The first row's is taken as the survey's.
        bed_m: f64,
    }

    struct Scour {
        /// The dam's name.
        dam: String,
        /// The height of ground above the foundation.
        embedment_m: NonNegative,
        /// The depth of the pit under the foundation.
        local_depth_m: NonNegative,
    }

    struct Corner {
        /// The dam's name.
        dam: String,
        /// `ground`, `scour` or `dam`, in the order in which to draw them. The scour's downstream side is a sketch.
        part: String,
        /// Downstream of the dam's back.
        along_m: f64,
        /// The level.
        level_m: f64,
    }
}

impl Stage for DamSection {
    const KIND: &'static str = "dam_section";
    const INPUTS: &'static [Port] = &[
        Port::of::<Dam>(DAMS, "One row a dam."),
        Port::of::<Flow>(FLOW, "As `bed_evolution` gives it."),
        Port::of::<Scour>(SCOUR, "As the stage `scour` gives it."),
    ];
    const OUTPUTS: &'static [Port] = &[Port::of::<Corner>("section", "The corners of each outline, in order.")];
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let dams = run.rows::<Dam>(DAMS)?;
        let flows = run.rows::<Flow>(FLOW)?;
        let scours = run.rows::<Scour>(SCOUR)?;
        let names = DamNames::new(dams.iter().map(|dam| &dam.dam))?;
        let mut corners = Vec::new();
        for (row, dam) in dams.iter().enumerate() {
            let name = names.name(row);
            let Some(flow) = flows.iter().find(|flow| flow.dam == name) else { continue };
            // Heights are above the foundation.
            let height_m = dam.height_m.get();
            let crest_m = dam.crest_m.get();
            let base_m = dam.base_m.get();
            let foundation_m = flow.sill_m - height_m;
            let bed_m = flow.bed_m - foundation_m;
            let grounds_m =
                scours.iter().filter(|own| own.dam == name).map(|own| own.embedment_m.get() - own.local_depth_m.get());
            let floor_m = grounds_m.fold(bed_m, f64::min);
            let under_m = (-floor_m).max(0.0);
            let rim_m = base_m + bed_m - floor_m;
            let end_m = rim_m + MARGIN_M;
            let bottom_m = -under_m - MARGIN_M;
            let ground = [
                (-MARGIN_M, bottom_m),
                (-MARGIN_M, height_m),
                (0.0, height_m),
                (0.0, bed_m),
                (end_m, bed_m),
                (end_m, bottom_m),
            ];
            // The local pit's upstream side slopes at 2 in 1.
            let scour = [
                (0.0, bed_m),
                (0.0, floor_m.max(0.0)),
                (base_m - under_m / 2.0, floor_m.max(0.0)),
                (base_m, floor_m),
                (rim_m, bed_m),
            ];
            let body = [(0.0, 0.0), (base_m, 0.0), (crest_m, height_m), (0.0, height_m)];
            for (part, points) in [("ground", &ground[..]), ("scour", &scour), ("dam", &body)] {
                corners.extend(points.iter().map(|&(along_m, above_m)| Corner {
                    dam: name.to_owned(),
                    part: part.to_owned(),
                    along_m,
                    level_m: foundation_m + above_m,
                }));
            }
        }
        Ok(vec![Row::table(&corners)])
    }
}
