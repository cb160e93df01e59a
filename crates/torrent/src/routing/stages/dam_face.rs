use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::stage::{Port, Run, Setup, Stage};
use talweg_core::table::{Row, Table, rows};

use super::site;
use crate::routing::face;
use crate::routing::{Opening, Shape};

/// Gives the outline of a dam's face and of its openings, for a figure's `shape` layer.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct DamFace {}

rows! {
    struct Corner {
        /// `dam`, `slot`, `slit` or `weir`.
        part: String,
        /// 0 for the dam, and else the opening's row.
        outline: usize,
        /// From the axis. The table of openings gives no places, so those at one level are set side by side.
        across_m: f64,
        /// The level.
        level_m: f64,
    }
}

impl Stage for DamFace {
    const KIND: &'static str = "dam_face";
    const INPUTS: &'static [Port] = &[site::OPENINGS];
    const OUTPUTS: &'static [Port] = &[Port::of::<Corner>("face", "The corners of each outline, in order.")];
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let openings = site::openings(run)?;
        let name = |opening: &Opening| match opening.shape() {
            Shape::Slot => "slot",
            Shape::Slit => "slit",
            Shape::Weir => "weir",
        };
        let mut corners = Vec::new();
        let parts = ["dam"].into_iter().chain(openings.iter().map(name));
        for (outline, (part, points)) in parts.zip(face::outlines(&openings)).enumerate() {
            corners.extend(points.map(|(across_m, level_m)| Corner {
                part: part.to_owned(),
                outline,
                across_m,
                level_m,
            }));
        }
        Ok(vec![Row::table(&corners)])
    }
}
