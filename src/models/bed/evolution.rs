//! The state of a bed, advanced flood by flood by explicit finite volumes.
//!
//! Face `i` joins node `i` to node `i + 1`. The last node is the base level, and does not move.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::super::quantity::{Invalid, NonNegative, Probability};
use super::survey::Grid;
use super::transport::{STEEPEST, Transport, Widths, larger};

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
    widths: Widths,
    /// Of each face, as surveyed.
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
        Self {
            transport,
            supply,
            widths: Widths::new(widths_m),
            fall_m: faces().map(|pair| pair[0].z_m - pair[1].z_m).collect(),
            per_length: lengths_m.iter().map(|length_m| length_m.recip()).collect(),
            per_area: area_m2.iter().map(|area_m2| area_m2.recip()).collect(),
            layer_m: faces().map(|pair| pair[0].z_m - pair[0].floor_m).collect(),
            area_m2,
            grid,
        }
    }

    fn supply_m3s(&self, flood: &Flood, discharge_m3s: f64) -> f64 {
        let carried_m3s = |slope: f64| self.transport.capacity_m3s(discharge_m3s, &self.widths, slope);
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
    slopes: Vec<f64>,
    /// What enters each node; the last entry leaves the reach.
    flux_m3s: Vec<f64>,
    /// How fast each flux changes with a level.
    conductance_m2_per_s: Vec<f64>,
}

impl<'a> Bed<'a> {
    /// As surveyed, with every dam standing.
    pub fn new(reach: &'a Reach) -> Self {
        let nodes = reach.grid.nodes.len();
        let mut bed = Self {
            reach,
            rise_m: vec![0.0; nodes],
            sill_m: vec![f64::NEG_INFINITY; nodes - 1],
            slopes: vec![0.0; nodes - 1],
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

    /// The net loss since the survey, from the levels.
    pub fn eroded_m3(&self) -> f64 {
        0.0 - self.rise_m.iter().zip(&self.reach.area_m2).map(|(rise_m, area_m2)| rise_m * area_m2).sum::<f64>()
    }

    /// Runs one flood. `observe` sees the bed after each slice, with the number of slices done.
    pub fn pass(&mut self, flood: &Flood, mut observe: impl FnMut(usize, &Self)) -> Result<Budget, Invalid> {
        let mut budget = Budget::default();
        let mut steps_left = MOST_WORK / self.rise_m.len() as f64;
        let at_peak = self.fluxes(flood.peak_m3s, self.reach.supply_m3s(flood, flood.peak_m3s));
        if flood.peak_m3s > 0.0 && flood.end_s * at_peak > steps_left {
            return Err(self.too_slow(at_peak));
        }
        let cpu = pulp::Arch::new();
        for slice in 0..2 * SLICES_PER_LIMB {
            let length_s = flood.after(slice as f64 + 1.0).0 - flood.after(slice as f64).0;
            let discharge_m3s = flood.after(slice as f64 + 0.5).1;
            if discharge_m3s > 0.0 {
                let supply_m3s = self.reach.supply_m3s(flood, discharge_m3s);
                cpu.dispatch(
                    #[inline(always)]
                    || self.steady_flow(discharge_m3s, supply_m3s, length_s, &mut budget, &mut steps_left),
                )?;
            }
            observe(slice + 1, self);
        }
        Ok(budget)
    }

    #[inline(always)]
    fn steady_flow(
        &mut self,
        discharge_m3s: f64,
        supply_m3s: f64,
        mut left_s: f64,
        budget: &mut Budget,
        steps_left: &mut f64,
    ) -> Result<(), Invalid> {
        while left_s > 0.0 {
            let steps_per_s = self.fluxes(discharge_m3s, supply_m3s);
            let steps = (left_s * steps_per_s).ceil();
            if steps > *steps_left || steps.is_nan() {
                return Err(self.too_slow(steps_per_s));
            }
            let step_s = left_s / larger(steps, 1.0);
            self.spare_floor(step_s);
            let passing = self.flux_m3s.iter().zip(&self.flux_m3s[1..]);
            for ((rise_m, per_area), (into, out)) in self.rise_m.iter_mut().zip(&self.reach.per_area).zip(passing) {
                *rise_m += (into - out) * step_s * per_area;
            }
            budget.supplied_m3 += supply_m3s * step_s;
            budget.exported_m3 += self.flux_m3s[self.slopes.len()] * step_s;
            left_s -= step_s;
            *steps_left -= 1.0;
        }
        Ok(())
    }

    /// Sets each flux to its capacity, and gives the steps needed for each second.
    #[inline(always)]
    fn fluxes(&mut self, discharge_m3s: f64, supply_m3s: f64) -> f64 {
        let reach = self.reach;
        let faces = self.slopes.len();
        let (upper, lower, sills) = (&self.rise_m[..faces], &self.rise_m[1..=faces], &self.sill_m[..faces]);
        let (falls, per_length) = (&reach.fall_m[..faces], &reach.per_length[..faces]);
        for (face, slope) in self.slopes.iter_mut().enumerate() {
            let found = (falls[face] + upper[face] - larger(lower[face], sills[face])) * per_length[face];
            *slope = if found < STEEPEST { larger(found, 0.0) } else { STEEPEST };
        }
        self.flux_m3s[0] = supply_m3s;
        let conductances = &mut self.conductance_m2_per_s;
        conductances[0] = supply_m3s / SUPPLY_STEEPENING * per_length[0];
        reach.transport.capacities(
            discharge_m3s,
            &reach.widths,
            &self.slopes,
            &mut self.flux_m3s[1..],
            &mut conductances[1..],
        );
        for (conductance, per_length) in conductances[1..].iter_mut().zip(per_length) {
            *conductance *= per_length;
        }
        // The bits of positive numbers are in their order, and a maximum of integers runs in vectors.
        let mut fastest = 0;
        for ((above, below), per_area) in conductances.iter().zip(&conductances[1..]).zip(&reach.per_area) {
            fastest = fastest.max(((above + below) * per_area).abs().to_bits() as i64);
        }
        f64::from_bits(fastest as u64) / SAFETY
    }

    /// Lets no node give more than it receives and holds above its floor.
    #[inline(always)]
    fn spare_floor(&mut self, step_s: f64) {
        let faces = self.slopes.len();
        let (rise_m, layer_m) = (&self.rise_m[..faces], &self.reach.layer_m[..faces]);
        let (area_m2, flux_m3s) = (&self.reach.area_m2[..faces], &mut self.flux_m3s[..=faces]);
        let per_step = step_s.recip();
        let held_m3s = |node: usize| larger(layer_m[node] + rise_m[node], 0.0) * area_m2[node] * per_step;
        // The cure runs node by node, so first ask, in vectors, whether it is needed.
        let mut is_short = false;
        for node in 0..faces {
            is_short |= flux_m3s[node + 1] > flux_m3s[node] + held_m3s(node);
        }
        if is_short {
            for node in 0..faces {
                flux_m3s[node + 1] = flux_m3s[node + 1].min(flux_m3s[node] + held_m3s(node));
            }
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
