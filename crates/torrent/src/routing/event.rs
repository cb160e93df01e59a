//! One event, step by step. `batch.rs` takes the same steps for many at once.

use talweg_core::random::Stream;

use super::basin::{Basin, BasinState, WindowGrid};
use super::inflow::{DebrisFlow, Inflow};
use super::opening::Jam;
use super::pool::{Moment, Outlet, Pool, outflow_m3s};
use crate::scenarios::Hydrograph;

/// Enough halvings to bring a bracket of any real height down to the rounding of a level.
const HALVINGS: usize = 50;

/// What became of one event.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Routed {
    pub peak_out_m3s: f64,
    pub max_stored_m3: f64,
    pub max_level_m: f64,
    pub released_m3: f64,
}

/// Watches an event. `()` watches nothing, at no cost.
pub trait Trace {
    /// Called at the start and after each step.
    fn moment(&mut self, _time_s: f64, _moment: Moment) {}
    fn jammed(&mut self, _time_s: f64, _opening: usize, _jam: Jam) {}
}

impl Trace for () {}

impl Basin {
    /// Routes an event that `admit` accepts, and leaves its deposit and jams in `state`.
    pub fn route(
        &self,
        state: &mut BasinState,
        hydrograph: &Hydrograph,
        stream: &mut Stream,
        trace: &mut impl Trace,
    ) -> Routed {
        let mut inflow = DebrisFlow::new(hydrograph, self.shape.as_ref(), &self.classes, self.openings.len(), stream);
        self.follow(state, self.duration_s(hydrograph), &mut inflow, trace)
    }

    pub(super) fn follow(
        &self,
        state: &mut BasinState,
        duration_s: f64,
        inflow: &mut impl Inflow,
        trace: &mut impl Trace,
    ) -> Routed {
        let mut outlets = Vec::new();
        let mut pool = self.start(state, duration_s, &mut outlets);
        let mut segment = 0;
        let grid = WindowGrid::of(&self.settings);
        trace.moment(0.0, pool.now);
        while !pool.is_over(inflow.end_s()) {
            pool.begin_step(self.settings.step_s);
            let stored_m3 = pool.predicted_m3(inflow.delivered_m3(pool.time_s));
            let mut next = Moment::at(stored_m3, self.storage.segment_near(stored_m3, &mut segment), &mut outlets);
            if pool.needs_implicit_step(&next) {
                next = self.implicit_step(&mut outlets, pool.available_m3, pool.step_s);
            }
            pool.end_step(next);
            trace.moment(pool.time_s, next);

            let windows = grid.in_step(pool.time_s, pool.step_s);
            for _ in 0..windows.count as usize {
                if !inflow.pass(pool.time_s, windows.length_s, outlets.iter().map(|outlet| outlet.discharge_m3s)) {
                    continue;
                }
                let mut grew = false;
                for (opening, (jam, outlet)) in state.jams.iter_mut().zip(&mut outlets).enumerate() {
                    let before = *jam;
                    let Some(first_m) = inflow.boulder(opening) else { continue };
                    let others_m = std::iter::from_fn(|| inflow.boulder(opening));
                    if self.jam(opening, jam, outlet, std::iter::once(first_m).chain(others_m)) {
                        trace.jammed(pool.time_s, opening, *jam);
                        grew = true;
                    }
                    inflow.settled(opening, before, *jam);
                }
                if grew {
                    pool.restart(&mut outlets);
                }
            }
        }
        finish(&pool, state)
    }

    /// The pool at the start of an event. Replaces `outlets` by those that the event finds.
    pub(super) fn start(&self, state: &BasinState, duration_s: f64, outlets: &mut Vec<Outlet>) -> Pool {
        outlets.clear();
        outlets.extend(state.jams.iter().enumerate().map(|(opening, &jam)| self.outlet(opening, jam)));
        let segment = self.storage.segment_near(state.stored_m3, &mut 0);
        Pool::new(Moment::at(state.stored_m3, segment, outlets), duration_s)
    }

    fn outlet(&self, opening: usize, jam: Jam) -> Outlet {
        Outlet { rating: self.openings[opening].rating(jam, self.settings.discharge_coefficient), discharge_m3s: 0.0 }
    }

    /// Backward Euler, solved for the level, so that it holds where the basin stores nothing.
    #[cold]
    pub(super) fn implicit_step(&self, outlets: &mut [Outlet], available_m3: f64, step_s: f64) -> Moment {
        let mut low_m = self.storage.floor_m();
        let mut high_m = self.storage.level_m(available_m3);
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

    /// Tests the boulders of one window against an opening. True if its jam grew, which changes its outlet.
    #[inline]
    pub(super) fn jam(
        &self,
        opening: usize,
        jam: &mut Jam,
        outlet: &mut Outlet,
        diameters_m: impl Iterator<Item = f64>,
    ) -> bool {
        let after = self.openings[opening].jam(*jam, diameters_m, self.smallest_boulder_m);
        let grew = after != *jam;
        if grew {
            *jam = after;
            *outlet = self.outlet(opening, after);
        }
        grew
    }
}

/// What is left in the pool at the end of an event is the deposit.
#[inline]
pub(super) fn finish(pool: &Pool, state: &mut BasinState) -> Routed {
    state.stored_m3 = pool.now.stored_m3;
    Routed {
        peak_out_m3s: pool.highest.outflow_m3s,
        max_stored_m3: pool.highest.stored_m3,
        max_level_m: pool.highest.level_m,
        released_m3: pool.released_m3,
    }
}
