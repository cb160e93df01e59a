//! The mass balance of a level pool, dV/dt = inflow - outflow(level(V)), for one event or a vector of them.
//!
//! A step is `begin_step`, `predicted_m3`, `Moment::at`, perhaps an implicit step in its place, and `end_step`.

use super::opening::Rating;
use super::storage::Segment;
use crate::number::Number;

/// The explicit scheme is stable while step x dQ/dV stays below 1. Half of that leaves a margin.
const STIFFNESS_LIMIT: f64 = 0.5;

/// The basin at one time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moment<N = f64> {
    pub stored_m3: N,
    pub level_m: N,
    pub outflow_m3s: N,
}

/// An opening during an event.
#[derive(Clone, Copy, Default)]
pub(super) struct Outlet<N = f64> {
    pub rating: Rating<N>,
    /// At the level last looked at.
    pub discharge_m3s: N,
}

/// The discharge of all the outlets at a level. Each keeps its own part.
#[inline(always)]
pub(super) fn outflow_m3s<N: Number>(outlets: &mut [Outlet<N>], level_m: N) -> N {
    let mut total_m3s = level_m.constant(0.0);
    for outlet in outlets {
        outlet.discharge_m3s = outlet.rating.discharge_m3s(level_m);
        total_m3s = total_m3s + outlet.discharge_m3s;
    }
    total_m3s
}

impl<N: Number> Moment<N> {
    /// With a volume that lies on this segment of the storage curve.
    #[inline(always)]
    pub(super) fn at(stored_m3: N, segment: &Segment<N>, outlets: &mut [Outlet<N>]) -> Self {
        let level_m = segment.level_at_m(stored_m3);
        Self { stored_m3, level_m, outflow_m3s: outflow_m3s(outlets, level_m) }
    }
}

/// An event under way.
#[derive(Clone, Copy, Default)]
pub(super) struct Pool<N = f64> {
    /// How long the event is followed.
    pub duration_s: N,
    /// The end of the step under way.
    pub time_s: N,
    pub step_s: N,
    /// The weights of the outflows at the start of this step, and of the one before.
    pub latest_weight_s: N,
    pub earlier_weight_s: N,
    /// The outflow at the start of the step before.
    pub earlier_m3s: N,
    /// All that has come in by `time_s`.
    pub delivered_m3: N,
    /// What the pool would hold at `time_s` if nothing left it in this step.
    pub available_m3: N,
    pub released_m3: N,
    /// At the start of the step under way.
    pub now: Moment<N>,
    /// The highest volume, level and outflow so far, each at its own time.
    pub highest: Moment<N>,
}

impl Pool {
    pub fn new(start: Moment, duration_s: f64) -> Self {
        Self { duration_s, earlier_m3s: start.outflow_m3s, now: start, highest: start, ..Self::default() }
    }

    /// After a jam the outflow jumps, so its past says nothing of its future.
    pub fn restart(&mut self, outlets: &mut [Outlet]) {
        self.now.outflow_m3s = outflow_m3s(outlets, self.now.level_m);
        self.earlier_m3s = self.now.outflow_m3s;
    }
}

impl<N: Number> Pool<N> {
    /// An event ends early once nothing flows in or out.
    #[inline(always)]
    pub fn is_over(&self, inflow_end_s: N) -> N::Condition {
        let is_still = self.time_s.at_least(inflow_end_s) & self.time_s.constant(0.0).at_least(self.now.outflow_m3s);
        is_still | self.time_s.at_least(self.duration_s)
    }

    /// Whether the next step reaches the end of the event's duration, where it is cut short.
    #[inline(always)]
    pub fn is_last_step(&self, full_step_s: f64) -> N::Condition {
        (self.time_s + full_step_s).at_least(self.duration_s)
    }

    #[inline(always)]
    pub fn begin_step(&mut self, full_step_s: f64) {
        let is_last = self.is_last_step(full_step_s);
        self.step_s = N::select(is_last, self.duration_s - self.time_s, self.time_s.constant(full_step_s));
        self.time_s = N::select(is_last, self.duration_s, self.time_s + full_step_s);
        // The outflow is extrapolated to the middle of the step, which is so many full steps ahead.
        let lead = self.step_s * 0.5 / full_step_s;
        self.earlier_weight_s = self.step_s * lead;
        self.latest_weight_s = self.step_s * (lead + 1.0);
    }

    /// The volume at the end of the step, given all that has come in by then. For a full step, this is the
    /// second-order Adams-Bashforth formula V' = V + inflow - dt (3/2 Q - 1/2 Q_earlier).
    #[inline(always)]
    pub fn predicted_m3(&mut self, delivered_m3: N) -> N {
        let arrived_m3 = delivered_m3 - self.delivered_m3;
        self.delivered_m3 = self.delivered_m3 + arrived_m3;
        self.available_m3 = self.now.stored_m3 + arrived_m3;
        self.available_m3 + self.earlier_weight_s * self.earlier_m3s - self.latest_weight_s * self.now.outflow_m3s
    }

    /// Whether the prediction is unstable or impossible.
    #[inline(always)]
    pub fn needs_implicit_step(&self, next: &Moment<N>) -> N::Condition {
        let outflow_change_m3 = self.step_s * (next.outflow_m3s - self.now.outflow_m3s).abs();
        let is_stiff = outflow_change_m3.above((next.stored_m3 - self.now.stored_m3).abs() * STIFFNESS_LIMIT);
        is_stiff | next.stored_m3.constant(0.0).above(next.stored_m3) | next.stored_m3.above(self.available_m3)
    }

    #[inline(always)]
    pub fn end_step(&mut self, next: Moment<N>) {
        self.released_m3 = self.released_m3 + (self.available_m3 - next.stored_m3);
        self.earlier_m3s = self.now.outflow_m3s;
        self.now = next;
        self.highest.stored_m3 = next.stored_m3.max(self.highest.stored_m3);
        self.highest.level_m = next.level_m.max(self.highest.level_m);
        self.highest.outflow_m3s = next.outflow_m3s.max(self.highest.outflow_m3s);
    }
}
