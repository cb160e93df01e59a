//! The state of a bed, advanced flood by flood by explicit finite volumes.

use pulp::{Simd, WithSimd};
use talweg_core::quantity::Invalid;

use super::fast_laws::{FastFlow, Roots};
use super::flood::{Flood, SLICES_PER_LIMB};
use super::reach::Reach;
use crate::number::Number;
use crate::wide::Wide;

/// The step's share of the longest one that keeps the scheme monotone.
const SAFETY: f64 = 0.8;
/// The most by which the supply may steepen the first face in one step.
const SUPPLY_STEEPENING: f64 = 0.05;
/// Nodes times steps in one flood: about half a minute.
const MOST_WORK: f64 = 1e10;

/// Volumes with their pores.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SedimentBudget {
    pub supplied_m3: f64,
    pub exported_m3: f64,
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
    /// As the survey measures it.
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
            let x_m = self.reach.grid.chainage_m(node);
            let station = move |(z_m, surveyed_m): (f64, f64)| Station { x_m, z_m, lowering_m: surveyed_m - z_m };
            behind.into_iter().chain([(self.level_m(node), point.z_m)]).map(station)
        })
    }

    /// The net loss since the survey, from the levels.
    pub fn eroded_m3(&self) -> f64 {
        0.0 - self.rise_m.iter().zip(&self.reach.area_m2).map(|(rise_m, area_m2)| rise_m * area_m2).sum::<f64>()
    }

    /// Runs one flood. `observe` sees the bed after each slice, with the number of slices done.
    pub fn pass(&mut self, flood: &Flood, observe: &mut dyn FnMut(usize, &Self)) -> Result<SedimentBudget, Invalid> {
        pulp::Arch::new().dispatch(FloodKernel { bed: self, flood, observe })
    }

    /// The slopes of a vector of faces. One that ends at a dam slopes to the sill, unless that is buried.
    #[inline(always)]
    fn slopes<S: Simd>(&self, simd: S, faces: usize, at: usize) -> Wide<S> {
        let foot_m = Wide::load(simd, &self.rise_m[1..=faces], at).max(Wide::load(simd, &self.sill_m[..faces], at));
        let head_m = Wide::load(simd, &self.reach.fall_m[..faces], at) + Wide::load(simd, &self.rise_m[..faces], at);
        (head_m - foot_m) * Wide::load(simd, &self.reach.per_length[..faces], at)
    }

    /// Sets each face's flux and conductance by the law as printed.
    #[inline(always)]
    fn carry<S: Simd>(&mut self, simd: S, discharge_m3s: f64, vectors: usize) {
        let reach = self.reach;
        let faces = vectors * Wide::<S>::LANES;
        for at in (0..faces).step_by(Wide::<S>::LANES) {
            let slopes = self.slopes(simd, faces, at);
            // Faces of the padding have no width, and carry nothing.
            for face in at..reach.area_m2.len().min(at + Wide::<S>::LANES) {
                let capacity = reach.transport.capacity(discharge_m3s, reach.width_m[face], slopes[face - at]);
                self.flux_m3s[face + 1] = capacity.carried_m3s;
                self.conductance_m2_per_s[face + 1] = capacity.per_slope_m3s * reach.per_length[face];
            }
        }
    }

    /// The same by the law's fast path.
    #[inline(always)]
    fn carry_fast<S: Simd>(&mut self, simd: S, flow: FastFlow, roots: &mut [Roots<Wide<S>>]) {
        let faces = roots.len() * Wide::<S>::LANES;
        // Short loops let the CPU work on many faces at once while it waits for their roots.
        for (at, roots) in (0..).step_by(Wide::<S>::LANES).zip(&mut *roots) {
            *roots = flow.roots(self.slopes(simd, faces, at));
        }
        let flux_m3s = &mut self.flux_m3s[1..=faces];
        let conductances = &mut self.conductance_m2_per_s[1..=faces];
        let width_m = &self.reach.width_m[..faces];
        let depth_factor = &self.reach.depth_factor[..faces];
        let per_length = &self.reach.per_length[..faces];
        for (at, &roots) in (0..).step_by(Wide::<S>::LANES).zip(&*roots) {
            let capacity = flow.capacity(roots, Wide::load(simd, width_m, at), Wide::load(simd, depth_factor, at));
            capacity.carried_m3s.store(flux_m3s, at);
            (capacity.per_slope_m3s * Wide::load(simd, per_length, at)).store(conductances, at);
        }
    }

    /// Sets each flux to its capacity, and gives the steps needed for each second.
    #[inline(always)]
    fn fluxes<S: Simd>(&mut self, simd: S, flow: SteadyFlow, roots: &mut [Roots<Wide<S>>]) -> f64 {
        self.flux_m3s[0] = flow.supply_m3s;
        self.conductance_m2_per_s[0] = flow.supply_m3s / SUPPLY_STEEPENING * self.reach.per_length[0];
        match flow.fast {
            Some(fast) => self.carry_fast(simd, fast, roots),
            None => self.carry(simd, flow.discharge_m3s, roots.len()),
        }
        let faces = roots.len() * Wide::<S>::LANES;
        let above = &self.conductance_m2_per_s[..faces];
        let below = &self.conductance_m2_per_s[1..=faces];
        let per_area = &self.reach.per_area[..faces];
        let mut fastest = Wide::splat(simd, 0.0);
        for at in (0..faces).step_by(Wide::<S>::LANES) {
            let both = Wide::load(simd, above, at) + Wide::load(simd, below, at);
            fastest = fastest.max(both * Wide::load(simd, per_area, at));
        }
        fastest.largest() / SAFETY
    }

    /// Sets `next_rise_m`. True if that digs below a floor.
    #[inline(always)]
    fn try_step<S: Simd>(&mut self, simd: S, step_s: f64, vectors: usize) -> bool {
        let nodes = vectors * Wide::<S>::LANES;
        let into_m3s = &self.flux_m3s[..nodes];
        let out_m3s = &self.flux_m3s[1..=nodes];
        let per_area = &self.reach.per_area[..nodes];
        let layer_m = &self.reach.layer_m[..nodes];
        let rise_m = &self.rise_m[..nodes];
        let next_rise_m = &mut self.next_rise_m[..nodes];
        let zero = Wide::splat(simd, 0.0);
        let mut deepest_m = Wide::splat(simd, 0.0);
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
        let per_step = step_s.recip();
        let mut passed_m3s = self.flux_m3s[0];
        let nodes = self.reach.area_m2.iter().zip(&self.reach.layer_m).zip(&self.rise_m);
        for (flux_m3s, ((area_m2, layer_m), rise_m)) in self.flux_m3s[1..].iter_mut().zip(nodes) {
            let most_m3s = passed_m3s + (layer_m + rise_m).max(0.0) * area_m2 * per_step;
            passed_m3s = if most_m3s < *flux_m3s { most_m3s } else { *flux_m3s };
            *flux_m3s = passed_m3s;
        }
    }

    fn too_slow(&self, steps_per_s: f64) -> Invalid {
        let grid = &self.reach.grid;
        let faces =
            (0..).zip(grid.nodes.windows(2)).map(|(node, pair)| (pair[1].x_m - pair[0].x_m, grid.chainage_m(node)));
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

/// One slice of a flood.
#[derive(Clone, Copy)]
struct SteadyFlow {
    discharge_m3s: f64,
    supply_m3s: f64,
    fast: Option<FastFlow>,
}

impl SteadyFlow {
    fn new(reach: &Reach, flood: &Flood, discharge_m3s: f64) -> Self {
        let fast = reach.fast_law.map(|law| law.at(discharge_m3s));
        Self { discharge_m3s, supply_m3s: reach.supply_m3s(flood, discharge_m3s), fast }
    }
}

/// `Bed::pass`, for the vectors of any CPU.
pub(super) struct FloodKernel<'a, 'b> {
    pub bed: &'b mut Bed<'a>,
    pub flood: &'b Flood,
    pub observe: &'b mut dyn FnMut(usize, &Bed<'a>),
}

impl WithSimd for FloodKernel<'_, '_> {
    type Output = Result<SedimentBudget, Invalid>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { bed, flood, observe } = self;
        let reach = bed.reach;
        let mut budget = SedimentBudget::default();
        let faces = reach.area_m2.len();
        let mut roots = vec![Roots::of(Wide::splat(simd, 0.0)); faces.div_ceil(Wide::<S>::LANES)];
        let mut steps_left = MOST_WORK / (faces + 1) as f64;
        let at_peak = bed.fluxes(simd, SteadyFlow::new(reach, flood, flood.peak_m3s), &mut roots);
        if flood.peak_m3s > 0.0 && flood.end_s * at_peak > steps_left {
            return Err(bed.too_slow(at_peak));
        }
        for slice in 0..2 * SLICES_PER_LIMB {
            let mut left_s = flood.time_s(slice as f64 + 1.0) - flood.time_s(slice as f64);
            let flow = SteadyFlow::new(reach, flood, reach.steady_m3s(flood, slice));
            while left_s > 0.0 && flow.discharge_m3s > 0.0 {
                let steps_per_s = bed.fluxes(simd, flow, &mut roots);
                let steps = (left_s * steps_per_s).ceil();
                if steps > steps_left || steps.is_nan() {
                    return Err(bed.too_slow(steps_per_s));
                }
                let step_s = left_s / steps.max(1.0);
                // Sparing the floor goes node by node, so it waits until it is needed.
                if bed.try_step(simd, step_s, roots.len()) {
                    bed.spare_floor(step_s);
                    bed.try_step(simd, step_s, roots.len());
                }
                std::mem::swap(&mut bed.rise_m, &mut bed.next_rise_m);
                budget.supplied_m3 += flow.supply_m3s * step_s;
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
