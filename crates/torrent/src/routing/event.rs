//! One event, step by step: dV/dt = inflow - outflow(level(V)).

use talweg_core::random::Stream;

use super::basin::{Basin, BasinState, Routed};
use super::opening::{Jam, Rating};
use super::supply::{DebrisFlow, Supply};
use crate::scenarios::Hydrograph;

/// The explicit scheme is stable while step x dQ/dV stays below 1. Half of that leaves a margin.
pub(super) const STIFFNESS_LIMIT: f64 = 0.5;
/// Enough halvings to bring a bracket of any real height down to the rounding of a level.
const HALVINGS: usize = 50;

/// The basin at one time.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub stored_m3: f64,
    pub level_m: f64,
    pub outflow_m3s: f64,
}

/// Watches an event. `()` watches nothing, at no cost.
pub trait Trace {
    /// Called at the start and after each step.
    fn moment(&mut self, _time_s: f64, _moment: Moment) {}
    fn jammed(&mut self, _time_s: f64, _opening: usize, _jam: Jam) {}
}

impl Trace for () {}

/// An opening during an event.
#[derive(Clone)]
pub(super) struct Outlet {
    pub rating: Rating,
    /// At the level last looked at.
    pub discharge_m3s: f64,
}

#[inline]
pub(super) fn outflow_m3s(outlets: &mut [Outlet], level_m: f64) -> f64 {
    let mut total_m3s = 0.0;
    for outlet in outlets {
        outlet.discharge_m3s = outlet.rating.discharge_m3s(level_m);
        if outlet.discharge_m3s > 0.0 {
            total_m3s += outlet.discharge_m3s;
        }
    }
    total_m3s
}

impl Basin {
    /// Routes an event that `admit` accepts, and leaves its deposit and jams in `state`.
    pub fn route(
        &self,
        state: &mut BasinState,
        inflow: &Hydrograph,
        stream: &mut Stream,
        trace: &mut impl Trace,
    ) -> Routed {
        let mut supply = DebrisFlow::new(inflow, &self.classes, self.openings.len(), stream);
        self.follow(state, self.duration_s(inflow), &mut supply, trace)
    }

    pub(super) fn follow(
        &self,
        state: &mut BasinState,
        duration_s: f64,
        supply: &mut impl Supply,
        trace: &mut impl Trace,
    ) -> Routed {
        let full_step_s = self.settings.step_s;
        let mut outlets: Vec<Outlet> =
            state.jams.iter().enumerate().map(|(index, &jam)| self.outlet(index, jam)).collect();

        let mut segment = 0;
        let level_m = self.storage.level_near_m(state.stored_m3, &mut segment);
        let mut now = Moment { stored_m3: state.stored_m3, level_m, outflow_m3s: outflow_m3s(&mut outlets, level_m) };
        let mut routed = Routed {
            peak_out_m3s: now.outflow_m3s,
            max_stored_m3: now.stored_m3,
            max_level_m: level_m,
            released_m3: 0.0,
        };
        trace.moment(0.0, now);

        let (mut time_s, mut delivered_m3, mut earlier_m3s) = (0.0, 0.0, now.outflow_m3s);
        let (mut step_s, mut lead) = (full_step_s, 0.5);
        while time_s < duration_s && (time_s < supply.end_s() || now.outflow_m3s > 0.0) {
            if time_s + step_s < duration_s {
                time_s += step_s;
            } else {
                step_s = duration_s - time_s;
                lead = 0.5 * step_s / full_step_s;
                time_s = duration_s;
            }
            let arrived_m3 = supply.delivered_m3(time_s) - delivered_m3;
            delivered_m3 += arrived_m3;
            let available_m3 = now.stored_m3 + arrived_m3;

            // Adams-Bashforth 2: the outflow is extrapolated to the middle of the step.
            let stored_m3 = (available_m3 + step_s * lead * earlier_m3s) - step_s * (1.0 + lead) * now.outflow_m3s;
            let level_m = self.storage.level_near_m(stored_m3, &mut segment);
            let mut next = Moment { stored_m3, level_m, outflow_m3s: outflow_m3s(&mut outlets, level_m) };
            let stiff = step_s * (next.outflow_m3s - now.outflow_m3s).abs()
                > STIFFNESS_LIMIT * (stored_m3 - now.stored_m3).abs();
            if stiff || stored_m3 < 0.0 || stored_m3 > available_m3 {
                next = self.implicit_step(&mut outlets, available_m3, step_s);
            }
            routed.released_m3 += available_m3 - next.stored_m3;
            earlier_m3s = now.outflow_m3s;
            now = next;
            raise(&mut routed.peak_out_m3s, now.outflow_m3s);
            raise(&mut routed.max_stored_m3, now.stored_m3);
            raise(&mut routed.max_level_m, now.level_m);
            trace.moment(time_s, now);

            if supply.pass(time_s, step_s, outlets.iter().map(|outlet| outlet.discharge_m3s))
                && self.jam(state, &mut outlets, supply, |index, jam| trace.jammed(time_s, index, jam))
            {
                // The outflow jumps, so its past says nothing of its future.
                now.outflow_m3s = outflow_m3s(&mut outlets, now.level_m);
                earlier_m3s = now.outflow_m3s;
            }
        }
        state.stored_m3 = now.stored_m3;
        routed
    }

    pub(super) fn outlet(&self, index: usize, jam: Jam) -> Outlet {
        Outlet { rating: self.openings[index].rating(jam, self.settings.discharge_coefficient), discharge_m3s: 0.0 }
    }

    /// Backward Euler, solved for the level, so that it holds where the basin stores nothing.
    #[cold]
    pub(super) fn implicit_step(&self, outlets: &mut [Outlet], available_m3: f64, step_s: f64) -> Moment {
        let (mut low_m, mut high_m) = (self.storage.floor_m(), self.storage.level_m(available_m3));
        for _ in 0..HALVINGS {
            let middle_m = 0.5 * (low_m + high_m);
            if self.storage.volume_m3(middle_m) + step_s * outflow_m3s(outlets, middle_m) > available_m3 {
                high_m = middle_m;
            } else {
                low_m = middle_m;
            }
        }
        Moment { stored_m3: self.storage.volume_m3(low_m), level_m: low_m, outflow_m3s: outflow_m3s(outlets, low_m) }
    }

    /// Tests the boulders that have arrived against their openings. True if a jam grew.
    #[cold]
    fn jam(
        &self,
        state: &mut BasinState,
        outlets: &mut [Outlet],
        supply: &mut impl Supply,
        mut report: impl FnMut(usize, Jam),
    ) -> bool {
        let smallest_m = self.smallest_boulder_m();
        let mut grew = false;
        for (index, opening) in self.openings.iter().enumerate() {
            let Some(first_m) = supply.boulder(index) else { continue };
            let diameters_m = std::iter::once(first_m).chain(std::iter::from_fn(|| supply.boulder(index)));
            let jam = opening.jam(state.jams[index], diameters_m, smallest_m);
            supply.settled(index, state.jams[index], jam);
            if jam != state.jams[index] {
                state.jams[index] = jam;
                outlets[index] = self.outlet(index, jam);
                report(index, jam);
                grew = true;
            }
        }
        grew
    }
}

/// Cheaper than `f64::max`, which also handles NaN.
#[inline]
fn raise(highest: &mut f64, value: f64) {
    *highest = if value > *highest { value } else { *highest };
}
