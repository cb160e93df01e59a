//! Level pools side by side, one in each lane of some vectors. Both fast paths are built on it.
//!
//! It holds no formula of its own. The common step is that of `pool.rs`, on vectors. What is rare is done to one lane
//! at a time by the rules of `event.rs`: the start, an implicit step, a jam and the end.

use pulp::Simd;

use super::basin::{Basin, BasinState, WindowGrid, Windows};
use super::event::{Routed, finish};
use super::lanes::Lanes;
use super::opening::Jam;
use super::pool::{Moment, Outlet, Pool};
use super::storage::Segment;
use crate::number::Number;
use crate::wide::{Mask, Wide};

/// Events under way together. Several vectors hide the wait for each one's square roots, and share the cost of
/// looking for rare lanes.
pub(super) const LANES: usize = 32;

/// Jobs are taken from the end of this list, so that the lanes finish together.
pub(super) fn shortest_first(jobs: usize, length_s: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut order = Vec::from_iter(0..jobs);
    order.sort_by(|&a, &b| length_s(a).total_cmp(&length_s(b)));
    order
}

/// The lanes whose bits are set.
#[inline(always)]
pub(super) fn lanes_of(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

/// The lanes in a sum of `bits_where`.
#[inline(always)]
pub(super) fn lanes_in<S: Simd>(bits: Wide<S>) -> impl Iterator<Item = usize> {
    lanes_of(bits.exact_sum() as u32)
}

/// A lane's vector, and its place there.
#[inline(always)]
pub(super) fn locate<S: Simd>(lane: usize) -> (usize, usize) {
    (lane / Wide::<S>::LANES, lane % Wide::<S>::LANES)
}

/// One vector of pools.
#[derive(Clone)]
pub(super) struct PoolVector<S: Simd> {
    /// Two to the power of the lane's number, or zero if it has no event.
    bit: Wide<S>,
    pub pool: Pool<Wide<S>>,
    next: Moment<Wide<S>>,
    segment: Segment<Wide<S>>,
    pub outlets: Vec<Outlet<Wide<S>>>,
    /// Those of the last step.
    pub windows: Windows<Wide<S>>,
}

impl<S: Simd> PoolVector<S> {
    /// The bits of the busy lanes that meet a condition. Those of several vectors add up to a set for `lanes_in`.
    #[inline(always)]
    pub fn bits_where(&self, condition: Mask<S>) -> Wide<S> {
        Wide::select(condition, self.bit, self.bit.constant(0.0))
    }

    /// The length of the last step's window of this number, from 0. It is zero in a lane that had fewer.
    #[inline(always)]
    pub fn window_s(&self, window: u32) -> Wide<S> {
        let has_it = self.windows.count.above(self.bit.constant(f64::from(window)));
        Wide::select(has_it, self.windows.length_s, self.bit.constant(0.0))
    }

    fn set_outlets(&mut self, at: usize, outlets: &[Outlet]) {
        for (own, outlet) in self.outlets.iter_mut().zip(outlets) {
            own.set_lane(at, outlet);
        }
    }
}

/// What a lane knows of its pool, beside the numbers in its vector.
#[derive(Clone)]
struct Lane<'a> {
    basin: &'a Basin,
    segment: usize,
    outlets: Vec<Outlet>,
}

/// The most of any vector, lane by lane, after a step.
pub(super) struct Stepped<S: Simd> {
    pub most_windows: Wide<S>,
    pub highest_m: Wide<S>,
}

/// Their basins have the same settings, and as many openings.
pub(super) struct Pools<'a, S: Simd> {
    pub step_s: f64,
    grid: WindowGrid,
    pub vectors: Vec<PoolVector<S>>,
    lanes: Vec<Lane<'a>>,
    /// A bit for each lane that has an event.
    pub busy: u32,
}

impl<'a, S: Simd> Pools<'a, S> {
    /// Idle lanes, for basins like this one.
    #[inline(always)]
    pub fn new(simd: S, basin: &'a Basin, lanes: usize) -> Self {
        let zero = Wide::splat(simd, 0.0);
        let idle = PoolVector {
            bit: zero,
            pool: Lanes::filled(simd, &Pool::default()),
            next: Lanes::filled(simd, &Moment::default()),
            segment: Lanes::filled(simd, &Segment::default()),
            outlets: vec![Lanes::filled(simd, &Outlet::default()); basin.openings.len()],
            windows: Windows { count: zero, length_s: zero },
        };
        Self {
            step_s: basin.settings.step_s,
            grid: WindowGrid::of(&basin.settings),
            vectors: vec![idle; lanes.div_ceil(Wide::<S>::LANES)],
            lanes: vec![Lane { basin, segment: 0, outlets: Vec::new() }; lanes],
            busy: 0,
        }
    }

    /// How many vectors, from the first, hold all the busy lanes. There must be one.
    #[inline(always)]
    pub fn used(&self) -> usize {
        (self.busy.ilog2() as usize + 1).div_ceil(Wide::<S>::LANES)
    }

    /// Gives a lane an event, and begins its first step.
    pub fn load(&mut self, lane: usize, basin: &'a Basin, state: &BasinState, duration_s: f64) {
        let own = &mut self.lanes[lane];
        own.basin = basin;
        own.segment = 0;
        let mut pool = basin.start(state, duration_s, &mut own.outlets);
        // An event that is admitted lasts some time, so it has a first step.
        pool.begin_step(self.step_s);

        let (vector, at) = locate::<S>(lane);
        let vector = &mut self.vectors[vector];
        self.busy |= 1 << lane;
        vector.bit[at] = f64::from(1_u32 << lane);
        vector.pool.set_lane(at, &pool);
        vector.next.set_lane(at, &pool.now);
        vector.set_outlets(at, &own.outlets);
        self.find_segment(lane);
    }

    /// Hands back the results, and closes the lane's outlets so that nothing flows in it.
    pub fn unload(&mut self, lane: usize, state: &mut BasinState) -> Routed {
        let (vector, at) = locate::<S>(lane);
        let vector = &mut self.vectors[vector];
        self.busy &= !(1 << lane);
        vector.bit[at] = 0.0;
        for outlet in &mut vector.outlets {
            outlet.rating.sill_m[at] = f64::INFINITY;
        }
        finish(&vector.pool.lane(at), state)
    }

    /// Ends the step under way in every lane. `delivered_m3` is given a vector's number and its times, and must be
    /// inlined.
    #[inline(always)]
    pub fn end_step(&mut self, simd: S, mut delivered_m3: impl FnMut(usize, Wide<S>) -> Wide<S>) -> Stepped<S> {
        let zero = Wide::splat(simd, 0.0);
        let used = self.used();

        let mut off_segment = zero;
        for (index, vector) in self.vectors[..used].iter_mut().enumerate() {
            vector.next.stored_m3 = vector.pool.predicted_m3(delivered_m3(index, vector.pool.time_s));
            off_segment = off_segment + vector.bits_where(vector.segment.misses(vector.next.stored_m3));
        }
        for lane in lanes_in(off_segment) {
            self.find_segment(lane);
        }

        let mut stiff = zero;
        for vector in &mut self.vectors[..used] {
            vector.next = Moment::at(vector.next.stored_m3, &vector.segment, &mut vector.outlets);
            stiff = stiff + vector.bits_where(vector.pool.needs_implicit_step(&vector.next));
        }
        for lane in lanes_in(stiff) {
            self.step_implicitly(lane);
        }

        let grid = self.grid;
        let mut most_windows = zero;
        let mut highest_m = zero.constant(f64::NEG_INFINITY);
        for vector in &mut self.vectors[..used] {
            vector.pool.end_step(vector.next);
            vector.windows = grid.in_step(vector.pool.time_s, vector.pool.step_s);
            most_windows = most_windows.max(vector.windows.count);
            highest_m = highest_m.max(vector.next.level_m);
        }
        Stepped { most_windows, highest_m }
    }

    /// Begins the next step in every lane. Unless some lane `may_end`, it is a full one, with the same weights.
    #[inline(always)]
    pub fn begin_step(&mut self, may_end: bool) {
        let used = self.used();
        let step_s = self.step_s;
        for vector in &mut self.vectors[..used] {
            if may_end {
                vector.pool.begin_step(step_s);
            } else {
                vector.pool.time_s = vector.pool.time_s + step_s;
            }
        }
    }

    #[inline(always)]
    fn find_segment(&mut self, lane: usize) {
        let (vector, at) = locate::<S>(lane);
        let vector = &mut self.vectors[vector];
        let own = &mut self.lanes[lane];
        vector.segment.set_lane(at, own.basin.storage.segment_near(vector.next.stored_m3[at], &mut own.segment));
    }

    #[cold]
    fn step_implicitly(&mut self, lane: usize) {
        let (vector, at) = locate::<S>(lane);
        let vector = &mut self.vectors[vector];
        let Lane { basin, outlets, .. } = &mut self.lanes[lane];
        let next = basin.implicit_step(outlets, vector.pool.available_m3[at], vector.pool.step_s[at]);
        vector.next.set_lane(at, &next);
        vector.set_outlets(at, outlets);
    }

    /// Tests some boulders against an opening. True if its jam grew: `restart` must then follow the window.
    #[inline(always)]
    pub fn jam(&mut self, lane: usize, opening: usize, jam: &mut Jam, diameters_m: impl Iterator<Item = f64>) -> bool {
        let Lane { basin, outlets, .. } = &mut self.lanes[lane];
        basin.jam(opening, jam, &mut outlets[opening], diameters_m)
    }

    pub fn restart(&mut self, lane: usize) {
        let (vector, at) = locate::<S>(lane);
        let vector = &mut self.vectors[vector];
        let outlets = &mut self.lanes[lane].outlets;
        let mut pool = vector.pool.lane(at);
        pool.restart(outlets);
        vector.pool.set_lane(at, &pool);
        vector.set_outlets(at, outlets);
    }
}
