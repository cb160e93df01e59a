use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Finite, Invalid, Positive};
use talweg_core::random::Seed;
use talweg_core::stage::{Port, Run, Setup, Stage, Usual};
use talweg_core::table::{Row, Table, rows};

use super::spread::{Deposit, covered_m2, deposit};
use crate::files::RasterFile;
use crate::files::cells::{WetCell, wet_cells};

const MAX_VOLUMES: usize = 50;
const MAX_VOLUME_M3: f64 = 1e9;
const FEWEST_CELLS: f64 = 10.0;
const USUAL: &[Usual] =
    &[Usual::new("mobility", 3.0..=250.0, "give k for a volume in m3 and an area in m2, such as 20")];

/// Spreads debris flows over a terrain model. It is for screening: it knows no speed, rheology or building.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Params {
    /// An ESRI ASCII grid or a GeoTIFF of levels, in metres.
    terrain: String,
    /// Where deposition starts, as [x, y] in the terrain's system: the apex of the fan, or the basin's outlet.
    apex: [Finite; 2],
    /// A map is made for each.
    volumes_m3: Vec<Positive>,
    /// k in the covered area k V^(2/3). Default: 20.
    mobility: Option<Positive>,
    /// Of the random walks. It is the stage's own, so that replicates share the maps. Default: 1.
    seed: Option<u32>,
}

#[derive(Serialize)]
pub struct Runout {
    terrain: RasterFile,
    apex: (f64, f64),
    volumes_m3: Vec<f64>,
    mobility: f64,
    seed: u32,
}

rows! {
    struct Summary {
        /// The volume.
        volume_m3: f64,
        /// The area that it covers.
        area_m2: f64,
        /// Its greatest depth.
        max_depth_m: f64,
        /// The distance from the apex to its farthest cell.
        reach_m: f64,
    }
}

impl Stage for Runout {
    const KIND: &'static str = "runout";
    const INPUTS: &'static [Port] = &[];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<WetCell>("depths", "One row for each volume and covered cell, for a `map_losses` stage."),
        Port::of::<Summary>("summary", "One row a volume."),
    ];
    type Params = Params;

    fn prepare(params: Params, setup: &Setup<'_>) -> Result<Self> {
        let mut volumes_m3: Vec<f64> = params.volumes_m3.iter().map(|volume| volume.get()).collect();
        volumes_m3.sort_by(f64::total_cmp);
        volumes_m3.dedup();
        if volumes_m3.len() > MAX_VOLUMES || volumes_m3.last().is_none_or(|&largest| largest > MAX_VOLUME_M3) {
            let cause = format!("it takes 1 to {MAX_VOLUMES} volumes, of at most {MAX_VOLUME_M3} m3");
            return Err(setup.invalid("volumes_m3", Invalid::new(cause, "give a few, from harmless to the largest")));
        }
        setup.check_usual(USUAL);
        Ok(Self {
            terrain: RasterFile::open(setup, "terrain", &params.terrain)?,
            apex: (params.apex[0].get(), params.apex[1].get()),
            volumes_m3,
            mobility: params.mobility.map_or(20.0, Positive::get),
            seed: params.seed.unwrap_or(1),
        })
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let (terrain, system) = self.terrain.terrain()?;
        if terrain.at(self.apex).is_none() {
            return Err(Error::input("the terrain has no level at the apex")
                .cause(format!(
                    "the apex is at {}, {}, and the terrain has {}",
                    self.apex.0,
                    self.apex.1,
                    terrain.frame.extent()
                ))
                .hint("give [x, y] in the terrain's system, on a cell with data")
                .in_key("apex"));
        }
        let spread = |&volume_m3: &f64| {
            let deposit = deposit(&terrain, self.apex, volume_m3, self.mobility, Seed::new(self.seed.into()));
            let cells = wet_cells(volume_m3, &deposit.depths, &system);
            let most = |of: &dyn Fn(&WetCell) -> f64| cells.iter().map(of).fold(0.0, f64::max);
            let summary = Summary {
                volume_m3,
                area_m2: deposit.covered_m2,
                max_depth_m: most(&|cell| cell.depth_m.get()),
                reach_m: most(&|cell| libm::hypot(cell.x_m - self.apex.0, cell.y_m - self.apex.1)),
            };
            (cells, (summary, self.warning(volume_m3, &deposit)))
        };
        let (cells, (summaries, warnings)): (Vec<_>, (Vec<Summary>, Vec<_>)) =
            self.volumes_m3.par_iter().map(spread).unzip();
        let mut warnings: Vec<Error> = warnings.into_iter().flatten().collect();
        warnings.dedup_by(|a, b| a.details().hint == b.details().hint);
        warnings.into_iter().for_each(|warning| run.warn(warning.in_key("terrain")));
        if let Some([small, large]) =
            summaries.array_windows().find(|[small, large]| large.reach_m < 0.75 * small.reach_m)
        {
            let cause = format!(
                "{} m3 reach {:.0} m, and {} m3 only {:.0} m, having left their channel",
                small.volume_m3, small.reach_m, large.volume_m3, large.reach_m
            );
            let warning = Error::input("a larger flow stops sooner, so losses further down are too low").cause(cause);
            run.warn(
                warning
                    .hint("move the apex down to where the channel ends, or use maps from a hydraulic model")
                    .in_key("apex"),
            );
        }
        Ok(vec![Row::table(&cells.concat()), Row::table(&summaries)])
    }
}

impl Runout {
    fn warning(&self, volume_m3: f64, deposit: &Deposit) -> Option<Error> {
        let area_m2 = covered_m2(self.mobility, volume_m3);
        let (problem, hint) = match deposit {
            Deposit { meets_edge: true, .. } => {
                ("piles up against the terrain's edge", "give a terrain that reaches further")
            }
            _ if area_m2 < FEWEST_CELLS * deposit.depths.frame.cell_m2() => {
                ("covers too few cells", "give a finer terrain, and volumes in m3")
            }
            _ if deposit.covered_m2 < 0.9 * area_m2 => {
                ("is trapped in a hollow", "move the apex, or cut bridges and culverts out of the terrain")
            }
            _ => return None,
        };
        let cause = format!("it covers {:.0} m2, where the law gives {area_m2:.0} m2", deposit.covered_m2);
        Some(Error::input(format!("the run-out of {volume_m3} m3 {problem}")).cause(cause).hint(hint))
    }
}
