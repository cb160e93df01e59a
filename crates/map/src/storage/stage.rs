use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Finite, Invalid, NonNegative};
use talweg_core::stage::{Port, Run, Setup, Stage, Usual};
use talweg_core::table::{Row, Table, rows};

use super::pool::Dam;
use crate::files::RasterFile;

/// Straight lines between so many levels stay within 0.1 % of a cone's full volume.
const STEPS: u32 = 40;
const MAX_POINTS: usize = 100;
/// With fewer, the cells along the shore leave the volume uncertain by over a tenth.
const FEWEST_CELLS: f64 = 25.0;
const MOST_DEAD_SHARE: f64 = 0.05;
const USUAL: &[Usual] = &[Usual::new("deposition_slope_m_per_m", 0.0..=0.3, "give a fraction: 4 % is 0.04")];

/// Gives a basin's storage curve, from a terrain model and the line of its dam.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Params {
    /// An ESRI ASCII grid or a GeoTIFF of the empty basin's levels, in metres.
    terrain: String,
    /// The dam's line from bank to bank, as [x, y] points in the terrain's system. It must reach ground above `top_m`.
    dam: Vec<[Finite; 2]>,
    /// The curve's highest level. Give one above the crest, to cover the overflow.
    top_m: Finite,
    /// The deposit's surface rises upstream at this slope. Default: it is level.
    deposition_slope_m_per_m: Option<NonNegative>,
    /// Any point on the side that fills. It is needed only if both sides can.
    upstream: Option<[Finite; 2]>,
}

#[derive(Serialize)]
pub struct TerrainStorage {
    terrain: RasterFile,
    line: Vec<(f64, f64)>,
    top_m: f64,
    deposition_slope_m_per_m: f64,
    upstream: Option<(f64, f64)>,
}

rows! {
    struct Level {
        /// The level at the dam, from its foot to `top_m`.
        level_m: f64,
        /// The volume stored below it.
        volume_m3: f64,
        /// The area that this covers.
        area_m2: f64,
    }
}

impl Stage for TerrainStorage {
    const KIND: &'static str = "terrain_storage";
    const INPUTS: &'static [Port] = &[];
    const OUTPUTS: &'static [Port] = &[Port::of::<Level>("storage", "The curve, for a `routing` stage.")];
    type Params = Params;

    fn prepare(params: Params, setup: &Setup<'_>) -> Result<Self> {
        let point = |[x, y]: [Finite; 2]| (x.get(), y.get());
        let mut line: Vec<_> = params.dam.into_iter().map(point).collect();
        line.dedup();
        if !(2..=MAX_POINTS).contains(&line.len()) {
            let cause = format!("it has {} distinct points, and the limits are 2 and {MAX_POINTS}", line.len());
            return Err(setup.invalid("dam", Invalid::new(cause, "give its two ends, as [[x, y], [x, y]]")));
        }
        setup.check_usual(USUAL);
        Ok(Self {
            terrain: RasterFile::open(setup, "terrain", &params.terrain)?,
            line,
            top_m: params.top_m.get(),
            deposition_slope_m_per_m: params.deposition_slope_m_per_m.map_or(0.0, NonNegative::get),
            upstream: params.upstream.map(point),
        })
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let Self { top_m, deposition_slope_m_per_m, upstream, .. } = *self;
        let (terrain, _) = self.terrain.terrain()?;
        let dam = Dam { line: self.line.clone(), top_m, deposition_slope_m_per_m, upstream };
        let pool = dam.pool(&terrain).map_err(|Invalid { cause, hint, .. }| {
            Error::input("the dam holds no pool").cause(cause).hint(hint).in_key("dam")
        })?;
        let cells = (pool.area_m2(top_m) / terrain.frame.cell_m2()).round();
        if cells < FEWEST_CELLS {
            let warning = Error::input("the terrain is too coarse for this basin");
            run.warn(
                warning.cause(format!("the full pool covers {cells} cells")).hint("use a finer one").in_key("terrain"),
            );
        }
        if pool.dead_m3() > MOST_DEAD_SHARE * pool.volume_m3(top_m) {
            let warning = Error::input("much of the basin lies below the ground on the dam's line").cause(format!(
                "{:.0} m3 below the level {:.2} m are left out",
                pool.dead_m3(),
                pool.floor_m()
            ));
            run.warn(warning.hint("if the terrain shows the dam, draw the line at its upstream toe").in_key("dam"));
        }
        if let Some((x, y)) = pool.left_dry {
            let warning = Error::input("the dam holds a second pool, which is left out")
                .cause(format!("the ground at {x:.0}, {y:.0} is below `top_m`, and the lowest pool does not reach it"));
            run.warn(warning.hint("end the line at the ridge between them, and measure each alone").in_key("dam"));
        }
        let level = |step: u32| {
            let level_m = top_m - (top_m - pool.floor_m()) * f64::from(STEPS - step) / f64::from(STEPS);
            let level_m = if step == 0 { pool.floor_m() } else { level_m };
            Level { level_m, volume_m3: pool.volume_m3(level_m), area_m2: pool.area_m2(level_m) }
        };
        Ok(vec![Row::table(&(0..=STEPS).map(level).collect::<Vec<_>>())])
    }
}
