//! The state of a bed, advanced flood by flood by explicit finite volumes.
//!
//! Face `i` joins node `i` to node `i + 1`. The last node is the base level, and does not move.
//! Lists are padded to whole vectors with faces that carry nothing and nodes that do not move.

use pulp::{Simd, WithSimd};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::quantity::{Invalid, NonNegative, Probability};

use super::survey::Grid;
use super::transport::{Flow, Roots, Transport, depth_factor};
use crate::wide::{MOST_LANES, Wide};

/// Each limb of a hydrograph is this many steady flows. The volume carried is then right to about 0.1 %.
pub const SLICES_PER_LIMB: usize = 20;
/// The step's share of the longest one that keeps the scheme monotone.
const SAFETY: f64 = 0.8;
/// The most by which the supply may steepen the first face in one step.
const SUPPLY_STEEPENING: f64 = 0.05;
/// Nodes times steps in one flood: about half a minute.
const MOST_WORK: f64 = 1e10;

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

/// A triangular hydrograph.
#[derive(Clone, Copy, Debug)]
pub struct Flood {
    pub peak_m3s: f64,
    pub peak_s: f64,
    pub end_s: f64,
    /// Brought in step with the water, in place of the reach's supply.
    pub sediment_m3: Option<f64>,
}

impl Flood {
    /// True after `records` of the slices of each limb, the last at its end.
    pub fn is_recorded(slices: usize, records: usize) -> bool {
        (slices * records) % SLICES_PER_LIMB < records
    }

    /// The time and the discharge after a number of slices.
    pub fn after(&self, slices: f64) -> (f64, f64) {
        let limbs = slices / SLICES_PER_LIMB as f64;
        if limbs <= 1.0 {
            (limbs * self.peak_s, limbs * self.peak_m3s)
        } else {
            (self.peak_s + (limbs - 1.0) * (self.end_s - self.peak_s), (2.0 - limbs) * self.peak_m3s)
        }
    }
}

/// Volumes with their pores.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Budget {
    pub supplied_m3: f64,
    pub exported_m3: f64,
}

/// All that floods leave unchanged.
#[derive(Clone, Debug)]
pub struct Reach {
    pub grid: Grid,
    transport: Transport,
    supply: Supply,
    /// Of each face, as surveyed.
    width_m: Vec<f64>,
    depth_factor: Vec<f64>,
    fall_m: Vec<f64>,
    per_length: Vec<f64>,
    /// Of each node that moves.
    area_m2: Vec<f64>,
    per_area: Vec<f64>,
    layer_m: Vec<f64>,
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
            supply,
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

    fn supply_m3s(&self, flood: &Flood, discharge_m3s: f64) -> f64 {
        let carried_m3s = |slope: f64| self.transport.flowing(discharge_m3s).capacity_m3s(self.width_m[0], slope);
        match (flood.sediment_m3, self.supply) {
            (Some(volume_m3), _) => volume_m3 * discharge_m3s / (0.5 * flood.peak_m3s * flood.end_s),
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

/// The levels of a reach, and which of its dams stand.
#[derive(Clone, Debug)]
pub struct Bed<'a> {
    reach: &'a Reach,
    /// Above the survey. Small numbers keep the volumes exact at any altitude.
    rise_m: Vec<f64>,
    /// The sill at the foot of each face, on the scale of `rise_m`; minus infinity where none stands.
    sill_m: Vec<f64>,
    /// Where the step under way would leave `rise_m`.
    next_rise_m: Vec<f64>,
    /// What enters each node.
    flux_m3s: Vec<f64>,
    /// How fast each flux changes with a level.
    conductance_m2_per_s: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
pub struct Station {
    pub x_m: f64,
    pub z_m: f64,
    /// Below the survey.
    pub lowering_m: f64,
}

impl<'a> Bed<'a> {
    /// As surveyed, with every dam standing.
    pub fn new(reach: &'a Reach) -> Self {
        let nodes = reach.fall_m.len() + 1;
        let mut bed = Self {
            reach,
            rise_m: vec![0.0; nodes],
            sill_m: vec![f64::NEG_INFINITY; nodes - 1],
            next_rise_m: vec![0.0; nodes],
            flux_m3s: vec![0.0; nodes],
            conductance_m2_per_s: vec![0.0; nodes],
        };
        for dam in 0..reach.grid.sills.len() {
            bed.set_standing(dam, true);
        }
        bed
    }

    /// Removes a dam or rebuilds it at its first level. No sediment moves until the next flood.
    pub fn set_standing(&mut self, dam: usize, stands: bool) {
        let sill = self.reach.grid.sills[dam];
        let above_toe_m = sill.level_m - self.reach.grid.nodes[sill.node].z_m;
        self.sill_m[sill.node - 1] = if stands { above_toe_m } else { f64::NEG_INFINITY };
    }

    pub fn level_m(&self, node: usize) -> f64 {
        self.reach.grid.nodes[node].z_m + self.rise_m[node]
    }

    /// The bed level against the upstream face of a dam that stands at this node.
    pub fn level_behind_m(&self, node: usize) -> Option<f64> {
        let sill_m = self.sill_m[node.checked_sub(1)?];
        let sill_m = sill_m.is_finite().then(|| self.reach.grid.nodes[node].z_m + sill_m)?;
        Some(sill_m.min(self.level_m(node - 1)).max(self.level_m(node)))
    }

    /// Each node, after the bed behind any dam that stands there. `start` is the bed as surveyed.
    pub fn profile(&self, start: &Self) -> impl Iterator<Item = Station> {
        self.reach.grid.nodes.iter().enumerate().flat_map(|(node, point)| {
            let behind = self.level_behind_m(node).zip(start.level_behind_m(node));
            let station = |(z_m, surveyed_m): (f64, f64)| Station { x_m: point.x_m, z_m, lowering_m: surveyed_m - z_m };
            behind.into_iter().chain([(self.level_m(node), point.z_m)]).map(station)
        })
    }

    /// The net loss since the survey, from the levels.
    pub fn eroded_m3(&self) -> f64 {
        0.0 - self.rise_m.iter().zip(&self.reach.area_m2).map(|(rise_m, area_m2)| rise_m * area_m2).sum::<f64>()
    }

    /// Runs one flood. `observe` sees the bed after each slice, with the number of slices done.
    pub fn pass(&mut self, flood: &Flood, observe: impl FnMut(usize, &Self)) -> Result<Budget, Invalid> {
        pulp::Arch::new().dispatch(Passage { bed: self, flood, observe })
    }

    /// Sets each flux to its capacity, and gives the steps needed for each second.
    #[inline(always)]
    fn fluxes<S: Simd>(&mut self, simd: S, flow: Flow, supply_m3s: f64, roots: &mut [Roots<S>]) -> f64 {
        let (reach, lanes) = (self.reach, Wide::<S>::LANES);
        let faces = roots.len() * lanes;
        let (upper_m, lower_m, sill_m) = (&self.rise_m[..faces], &self.rise_m[1..=faces], &self.sill_m[..faces]);
        let (fall_m, per_length, per_area) =
            (&reach.fall_m[..faces], &reach.per_length[..faces], &reach.per_area[..faces]);
        // Short loops let the CPU work on many faces at once while it waits for their roots.
        for (at, roots) in (0..).step_by(lanes).zip(&mut *roots) {
            let foot_m = Wide::load(simd, lower_m, at).max(Wide::load(simd, sill_m, at));
            let drop_m = Wide::load(simd, fall_m, at) + Wide::load(simd, upper_m, at) - foot_m;
            *roots = Roots::of(drop_m * Wide::load(simd, per_length, at));
        }
        self.flux_m3s[0] = supply_m3s;
        self.conductance_m2_per_s[0] = supply_m3s / SUPPLY_STEEPENING * per_length[0];
        let (flux_m3s, conductances) = (&mut self.flux_m3s[1..=faces], &mut self.conductance_m2_per_s[1..=faces]);
        let (width_m, depth_factor) = (&reach.width_m[..faces], &reach.depth_factor[..faces]);
        for (at, &roots) in (0..).step_by(lanes).zip(&*roots) {
            let [capacity_m3s, gain_m3s] =
                flow.capacities(roots, Wide::load(simd, width_m, at), Wide::load(simd, depth_factor, at));
            capacity_m3s.store(flux_m3s, at);
            (gain_m3s * Wide::load(simd, per_length, at)).store(conductances, at);
        }
        let (above, below) = (&self.conductance_m2_per_s[..faces], &self.conductance_m2_per_s[1..=faces]);
        let mut fastest = Wide::splat(simd, 0.0);
        for at in (0..faces).step_by(lanes) {
            let both = Wide::load(simd, above, at) + Wide::load(simd, below, at);
            fastest = fastest.max(both * Wide::load(simd, per_area, at));
        }
        fastest.largest() / SAFETY
    }

    /// Sets `next_rise_m`. True if that digs below a floor.
    #[inline(always)]
    fn try_step<S: Simd>(&mut self, simd: S, step_s: f64, vectors: usize) -> bool {
        let nodes = vectors * Wide::<S>::LANES;
        let (into_m3s, out_m3s) = (&self.flux_m3s[..nodes], &self.flux_m3s[1..=nodes]);
        let (per_area, layer_m) = (&self.reach.per_area[..nodes], &self.reach.layer_m[..nodes]);
        let (rise_m, next_rise_m) = (&self.rise_m[..nodes], &mut self.next_rise_m[..nodes]);
        let (zero, mut deepest_m) = (Wide::splat(simd, 0.0), Wide::splat(simd, 0.0));
        for at in (0..nodes).step_by(Wide::<S>::LANES) {
            let lost_m3s = Wide::load(simd, out_m3s, at) - Wide::load(simd, into_m3s, at);
            let lost_m = lost_m3s * step_s * Wide::load(simd, per_area, at);
            let next_m = Wide::load(simd, rise_m, at) - lost_m;
            next_m.store(next_rise_m, at);
            deepest_m = deepest_m.max(lost_m.min(zero - Wide::load(simd, layer_m, at) - next_m));
        }
        deepest_m.largest() > 0.0
    }

    /// Lets no node give more than it receives and holds above its floor.
    #[inline(always)]
    fn spare_floor(&mut self, step_s: f64) {
        let (per_step, mut passed_m3s) = (step_s.recip(), self.flux_m3s[0]);
        let nodes = self.reach.area_m2.iter().zip(&self.reach.layer_m).zip(&self.rise_m);
        for (flux_m3s, ((area_m2, layer_m), rise_m)) in self.flux_m3s[1..].iter_mut().zip(nodes) {
            let most_m3s = passed_m3s + (layer_m + rise_m).max(0.0) * area_m2 * per_step;
            passed_m3s = if most_m3s < *flux_m3s { most_m3s } else { *flux_m3s };
            *flux_m3s = passed_m3s;
        }
    }

    fn too_slow(&self, steps_per_s: f64) -> Invalid {
        let faces = self.reach.grid.nodes.windows(2).map(|pair| (pair[1].x_m - pair[0].x_m, pair[0].x_m));
        let (length_m, x_m) = faces.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        Invalid::new(
            format!(
                "this flood needs steps of {:.1e} s, which would take too long; the closest nodes are {length_m:.3} m apart, at {x_m} m",
                steps_per_s.recip()
            ),
            "set `spacing_m` to a few metres, and check that the flood is in m3/s and seconds",
        )
    }
}

/// One flood, for the vectors of any CPU.
pub(super) struct Passage<'a, 'b, F> {
    pub bed: &'b mut Bed<'a>,
    pub flood: &'b Flood,
    pub observe: F,
}

impl<'a, F: FnMut(usize, &Bed<'a>)> WithSimd for Passage<'a, '_, F> {
    type Output = Result<Budget, Invalid>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { bed, flood, mut observe } = self;
        let (reach, mut budget) = (bed.reach, Budget::default());
        let faces = reach.area_m2.len();
        let mut roots = vec![Roots::of(Wide::splat(simd, 0.0)); faces.div_ceil(Wide::<S>::LANES)];
        let mut steps_left = MOST_WORK / (faces + 1) as f64;
        let supply_m3s = reach.supply_m3s(flood, flood.peak_m3s);
        let at_peak = bed.fluxes(simd, reach.transport.flowing(flood.peak_m3s), supply_m3s, &mut roots);
        if flood.peak_m3s > 0.0 && flood.end_s * at_peak > steps_left {
            return Err(bed.too_slow(at_peak));
        }
        for slice in 0..2 * SLICES_PER_LIMB {
            let mut left_s = flood.after(slice as f64 + 1.0).0 - flood.after(slice as f64).0;
            let discharge_m3s = flood.after(slice as f64 + 0.5).1;
            let (flow, supply_m3s) = (reach.transport.flowing(discharge_m3s), reach.supply_m3s(flood, discharge_m3s));
            while left_s > 0.0 && discharge_m3s > 0.0 {
                let steps_per_s = bed.fluxes(simd, flow, supply_m3s, &mut roots);
                let steps = (left_s * steps_per_s).ceil();
                if steps > steps_left || steps.is_nan() {
                    return Err(bed.too_slow(steps_per_s));
                }
                let step_s = left_s / steps.max(1.0);
                // The cure runs node by node, so it waits until it is needed.
                if bed.try_step(simd, step_s, roots.len()) {
                    bed.spare_floor(step_s);
                    bed.try_step(simd, step_s, roots.len());
                }
                std::mem::swap(&mut bed.rise_m, &mut bed.next_rise_m);
                budget.supplied_m3 += supply_m3s * step_s;
                budget.exported_m3 += bed.flux_m3s[faces] * step_s;
                left_s -= step_s;
                steps_left -= 1.0;
            }
            observe(slice + 1, bed);
        }
        // The maximum of a vector can hide an overflow, which then shows in the levels.
        if bed.eroded_m3().is_finite() { Ok(budget) } else { Err(bed.too_slow(f64::INFINITY)) }
    }
}
