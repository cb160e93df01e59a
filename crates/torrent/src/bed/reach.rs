//! A reach's geometry, sediment and supply.
//!
//! Face `i` joins node `i` to node `i + 1`. The last node is the base level, and does not move.
//! Lists are padded to whole vectors with faces that carry nothing and nodes that do not move.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::quantity::{NonNegative, Probability};

use super::fast_laws::{FastLaw, Roots, depth_factor};
use super::flood::{Flood, SLICES_PER_LIMB};
use super::grid::Grid;
use super::transport::Transport;
use crate::scenarios::HydrographShape;
use crate::wide::MOST_LANES;

/// The sediment that enters the reach.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Supply {
    #[default]
    ClearWater,
    /// What the top of the reach could carry as surveyed.
    Capacity,
    /// What a channel of that width could carry at this slope, in m/m.
    Slope(NonNegative),
    /// This volume of sediment, with its pores, for each volume of water.
    Concentration(Probability),
}

/// All that floods leave unchanged.
#[derive(Clone, Debug)]
pub struct Reach {
    pub grid: Grid,
    pub(super) transport: Transport,
    pub(super) fast_law: Option<FastLaw>,
    supply: Supply,
    /// Of every flood, in place of the triangle.
    shape: Option<HydrographShape>,
    /// Of each face, as surveyed.
    pub(super) width_m: Vec<f64>,
    pub(super) depth_factor: Vec<f64>,
    pub(super) fall_m: Vec<f64>,
    pub(super) per_length: Vec<f64>,
    /// Of each node that moves.
    pub(super) area_m2: Vec<f64>,
    pub(super) per_area: Vec<f64>,
    pub(super) layer_m: Vec<f64>,
}

impl Reach {
    pub fn new(grid: Grid, transport: Transport, supply: Supply) -> Self {
        let faces = || grid.nodes.windows(2);
        let widths_m: Vec<f64> = faces().map(|pair| 0.5 * (pair[0].width_m + pair[1].width_m)).collect();
        let lengths_m: Vec<f64> = faces().map(|pair| pair[1].x_m - pair[0].x_m).collect();
        let mut above_m = [&[0.0], &lengths_m[..]].concat();
        // The half cell behind a dam is held by its sill, and is no part of the toe's.
        for sill in &grid.sills {
            above_m[sill.node] = 0.0;
        }
        let area_m2: Vec<f64> = (0..lengths_m.len())
            .map(|node| 0.5 * (above_m[node] + lengths_m[node]) * grid.nodes[node].width_m)
            .collect();
        let padded = |mut values: Vec<f64>| {
            values.resize(values.len().next_multiple_of(MOST_LANES), 0.0);
            values
        };
        Self {
            transport,
            fast_law: FastLaw::of(&transport),
            supply,
            shape: None,
            depth_factor: padded(widths_m.iter().copied().map(depth_factor).collect()),
            width_m: padded(widths_m),
            fall_m: padded(faces().map(|pair| pair[0].z_m - pair[1].z_m).collect()),
            per_length: padded(lengths_m.iter().map(|length_m| length_m.recip()).collect()),
            per_area: padded(area_m2.iter().map(|area_m2| area_m2.recip()).collect()),
            layer_m: padded(faces().map(|pair| pair[0].z_m - pair[0].floor_m).collect()),
            area_m2,
            grid,
        }
    }

    /// The same reach without the fast path of its law, to check and to time that path.
    pub fn with_printed_law(self) -> Self {
        Self { fast_law: None, ..self }
    }

    pub fn with_shape(self, shape: Option<HydrographShape>) -> Self {
        Self { shape, ..self }
    }

    /// After a number of slices of a flood.
    pub fn discharge_m3s(&self, flood: &Flood, slices: usize) -> f64 {
        let Some(shape) = &self.shape else { return flood.discharge_m3s(slices as f64) };
        flood.peak_m3s * shape.share(slices as f64 / SLICES_PER_LIMB as f64)
    }

    /// The mean over one slice, so that the slices hold all of a flood's water.
    pub(super) fn steady_m3s(&self, flood: &Flood, slice: usize) -> f64 {
        let Some(shape) = &self.shape else { return flood.discharge_m3s(slice as f64 + 0.5) };
        let per_limb = SLICES_PER_LIMB as f64;
        flood.peak_m3s * per_limb * shape.area(slice as f64 / per_limb, (slice + 1) as f64 / per_limb)
    }

    fn water_m3(&self, flood: &Flood) -> f64 {
        let Some(shape) = &self.shape else { return 0.5 * flood.peak_m3s * flood.end_s };
        flood.peak_m3s * shape.delivered_s(flood.end_s, flood.peak_s, flood.end_s)
    }

    pub(super) fn supply_m3s(&self, flood: &Flood, discharge_m3s: f64) -> f64 {
        let carried_m3s = |slope: f64| match self.fast_law {
            Some(law) => {
                law.at(discharge_m3s).capacity(Roots::of(slope), self.width_m[0], self.depth_factor[0]).carried_m3s
            }
            None => self.transport.capacity(discharge_m3s, self.width_m[0], slope).carried_m3s,
        };
        match (flood.sediment_m3, self.supply) {
            (Some(volume_m3), _) => volume_m3 * discharge_m3s / self.water_m3(flood),
            (None, Supply::ClearWater) => 0.0,
            (None, Supply::Capacity) => {
                let sill = self.grid.sills.iter().find(|sill| sill.node == 1);
                let held_m = sill.map_or(0.0, |sill| (sill.level_m - self.grid.nodes[1].z_m).max(0.0));
                carried_m3s((self.fall_m[0] - held_m) * self.per_length[0])
            }
            (None, Supply::Slope(slope)) => carried_m3s(slope.get()),
            (None, Supply::Concentration(share)) => share.get() * discharge_m3s,
        }
    }
}
