//! The fast path: many independent events at once, one in each lane of some vectors.
//!
//! It holds no formula of its own. The common step is that of `pool.rs`, on vectors. What is rare is done to one lane
//! at a time by the rules of `event.rs`: the start, an implicit step, a jam and the end.

use pulp::{Simd, WithSimd};
use talweg_core::random::Stream;

use super::basin::{Basin, BasinState, Windows};
use super::boulders::count_down;
use super::event::{Routed, finish};
use super::lanes::Lanes;
use super::pool::{Moment, Outlet, Pool};
use super::storage::Segment;
use crate::number::Number;
use crate::scenarios::Hydrograph;
use crate::wide::{Mask, Wide};

/// Events under way together. Several vectors hide the wait for each one's square roots, and share the cost of
/// looking for rare lanes.
const LANES: usize = 32;

/// An event that `admit` accepts, and the basin that it finds.
#[derive(Clone, Debug)]
pub struct Job {
    pub state: BasinState,
    pub inflow: Hydrograph,
    pub stream: Stream,
}

impl Basin {
    /// Gives what `route` gives for each job, bit for bit, and leaves each one's deposit and jams in its state.
    /// It is at its quickest with a few hundred jobs or more.
    pub fn route_batch(&self, jobs: &mut [Job]) -> Vec<Routed> {
        pulp::Arch::new().dispatch(BatchKernel { basin: self, jobs })
    }
}

/// `route_batch`, for the vectors of any CPU.
pub(super) struct BatchKernel<'a> {
    pub basin: &'a Basin,
    pub jobs: &'a mut [Job],
}

impl WithSimd for BatchKernel<'_> {
    type Output = Vec<Routed>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<Routed> {
        let Self { basin, jobs } = self;
        let used = jobs.len().min(LANES);
        let mut batch = Batch {
            basin,
            waiting: shortest_first(jobs),
            routed: vec![Routed::default(); jobs.len()],
            jobs,
            vectors: vec![Events::idle(simd, basin); used.div_ceil(Wide::<S>::LANES)],
            lanes: vec![Lane::default(); used],
            busy: 0,
        };
        for lane in 0..used {
            batch.load(lane);
        }
        while batch.busy != 0 {
            batch.step(simd);
        }
        batch.routed
    }
}

/// Jobs are taken from the end of this list, so that the lanes finish together.
fn shortest_first(jobs: &[Job]) -> Vec<usize> {
    let mut order = Vec::from_iter(0..jobs.len());
    order.sort_by(|&a, &b| jobs[a].inflow.end_s.total_cmp(&jobs[b].inflow.end_s));
    order
}

/// One vector of events.
#[derive(Clone)]
struct Events<S: Simd> {
    /// Two to the power of the lane's number, or zero if it has no event.
    bit: Wide<S>,
    inflow: Hydrograph<Wide<S>>,
    pool: Pool<Wide<S>>,
    next: Moment<Wide<S>>,
    segment: Segment<Wide<S>>,
    outlets: Vec<Outlet<Wide<S>>>,
    windows: Windows<Wide<S>>,
    /// For each opening and class, the packets still to pass before a boulder.
    gaps: Vec<Wide<S>>,
}

impl<S: Simd> Events<S> {
    #[inline(always)]
    fn idle(simd: S, basin: &Basin) -> Self {
        let zero = Wide::splat(simd, 0.0);
        Self {
            bit: zero,
            inflow: Lanes::filled(simd, &Hydrograph::default()),
            pool: Lanes::filled(simd, &Pool::default()),
            next: Lanes::filled(simd, &Moment::default()),
            segment: Lanes::filled(simd, &Segment::default()),
            outlets: vec![Lanes::filled(simd, &Outlet::default()); basin.openings.len()],
            windows: Windows { count: zero, length_s: zero },
            gaps: vec![zero; basin.openings.len() * basin.classes.len()],
        }
    }

    /// The bits of the busy lanes that meet a condition. Those of several vectors add up to a set for `lanes_in`.
    #[inline(always)]
    fn bits_where(&self, condition: Mask<S>) -> Wide<S> {
        Wide::select(condition, self.bit, self.bit.constant(0.0))
    }

    fn set_outlets(&mut self, lane: usize, outlets: &[Outlet]) {
        for (own, outlet) in self.outlets.iter_mut().zip(outlets) {
            own.set_lane(lane, outlet);
        }
    }
}

/// What a lane knows of its event, beside the numbers in its vector.
#[derive(Clone, Default)]
struct Lane {
    job: usize,
    segment: usize,
    outlets: Vec<Outlet>,
}

struct Batch<'a, S: Simd> {
    basin: &'a Basin,
    jobs: &'a mut [Job],
    waiting: Vec<usize>,
    routed: Vec<Routed>,
    vectors: Vec<Events<S>>,
    lanes: Vec<Lane>,
    /// A bit for each lane that has an event.
    busy: u32,
}

#[inline(always)]
fn lanes_in<S: Simd>(bits: Wide<S>) -> impl Iterator<Item = usize> {
    let mut bits = bits.exact_sum() as u32;
    std::iter::from_fn(move || {
        let lane = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

/// A lane's vector, and its place there.
#[inline(always)]
fn locate<S: Simd>(vectors: &mut [Events<S>], lane: usize) -> (&mut Events<S>, usize) {
    (&mut vectors[lane / Wide::<S>::LANES], lane % Wide::<S>::LANES)
}

impl<S: Simd> Batch<'_, S> {
    /// Ends the step under way in every lane, and begins the next.
    #[inline(always)]
    fn step(&mut self, simd: S) {
        let zero = Wide::splat(simd, 0.0);
        let used = (self.busy.ilog2() as usize + 1).div_ceil(Wide::<S>::LANES);
        let step_s = self.basin.settings.step_s;

        let mut off_segment = zero;
        for events in &mut self.vectors[..used] {
            events.next.stored_m3 = events.pool.predicted_m3(events.inflow.delivered_m3(events.pool.time_s));
            off_segment = off_segment + events.bits_where(events.segment.misses(events.next.stored_m3));
        }
        for lane in lanes_in(off_segment) {
            self.find_segment(lane);
        }

        let mut stiff = zero;
        for events in &mut self.vectors[..used] {
            events.next = Moment::at(events.next.stored_m3, &events.segment, &mut events.outlets);
            stiff = stiff + events.bits_where(events.pool.needs_implicit_step(&events.next));
        }
        for lane in lanes_in(stiff) {
            self.step_implicitly(lane);
        }

        let mut ending = zero;
        let mut most_windows = zero;
        for events in &mut self.vectors[..used] {
            events.pool.end_step(events.next);
            events.windows = self.basin.settings.windows(events.pool.time_s, events.pool.step_s);
            most_windows = most_windows.max(events.windows.count);
            let is_ending = events.pool.is_over(events.inflow.end_s) | events.pool.is_last_step(step_s);
            ending = ending + events.bits_where(is_ending);
        }
        let mut may_end = ending.largest() > 0.0;
        let classes = &self.basin.classes[..];
        for window in 0..most_windows.largest() as u32 {
            let mut struck = zero;
            for events in &mut self.vectors[..used] {
                let has_window = events.windows.count.above(zero.constant(f64::from(window)));
                let window_s = Wide::select(has_window, events.windows.length_s, zero);
                let mut lowest_gap = zero;
                for (opening, outlet) in events.outlets.iter().enumerate() {
                    let gaps = &mut events.gaps[opening * classes.len()..];
                    lowest_gap = lowest_gap.min(count_down(gaps, classes, outlet.discharge_m3s * window_s));
                }
                struck = struck + events.bits_where(zero.above(lowest_gap));
            }
            for lane in lanes_in(struck) {
                // A jam can stop the outflow, and with it the event.
                may_end |= self.jam(lane);
            }
        }

        if !may_end {
            // Each lane takes another full step, with the same weights.
            for events in &mut self.vectors[..used] {
                events.pool.time_s = events.pool.time_s + step_s;
            }
            return;
        }
        let mut over = zero;
        for events in &mut self.vectors[..used] {
            over = over + events.bits_where(events.pool.is_over(events.inflow.end_s));
            events.pool.begin_step(step_s);
        }
        for lane in lanes_in(over) {
            self.unload(lane);
            self.load(lane);
        }
    }

    /// Gives a lane the next event, if one is waiting, and begins its first step.
    fn load(&mut self, lane: usize) {
        let Some(job) = self.waiting.pop() else { return };
        let Job { state, inflow, stream } = &mut self.jobs[job];
        let own = &mut self.lanes[lane];
        own.job = job;
        let mut pool = self.basin.start(state, self.basin.duration_s(inflow), &mut own.outlets);
        // An event that is admitted lasts some time, so it has a first step.
        pool.begin_step(self.basin.settings.step_s);

        let (events, at) = locate(&mut self.vectors, lane);
        self.busy |= 1 << lane;
        events.bit[at] = f64::from(1_u32 << lane);
        events.inflow.set_lane(at, inflow);
        events.pool.set_lane(at, &pool);
        events.next.set_lane(at, &pool.now);
        events.set_outlets(at, &own.outlets);
        for (gap, class) in events.gaps.iter_mut().zip(self.basin.classes.iter().cycle()) {
            gap[at] = class.gap(stream);
        }
        self.find_segment(lane);
    }

    /// Hands back the results, and closes the lane's outlets so that nothing flows in it.
    fn unload(&mut self, lane: usize) {
        let (events, at) = locate(&mut self.vectors, lane);
        let job = self.lanes[lane].job;
        self.routed[job] = finish(&events.pool.lane(at), &mut self.jobs[job].state);
        self.busy &= !(1 << lane);
        events.bit[at] = 0.0;
        for outlet in &mut events.outlets {
            outlet.rating.sill_m[at] = f64::INFINITY;
        }
    }

    #[inline(always)]
    fn find_segment(&mut self, lane: usize) {
        let (events, at) = locate(&mut self.vectors, lane);
        let segment = self.basin.storage.segment_near(events.next.stored_m3[at], &mut self.lanes[lane].segment);
        events.segment.set_lane(at, segment);
    }

    #[cold]
    fn step_implicitly(&mut self, lane: usize) {
        let (events, at) = locate(&mut self.vectors, lane);
        let outlets = &mut self.lanes[lane].outlets;
        let next = self.basin.implicit_step(outlets, events.pool.available_m3[at], events.pool.step_s[at]);
        events.next.set_lane(at, &next);
        events.set_outlets(at, outlets);
    }

    /// Tests the boulders that have arrived against their openings. True if a jam grew.
    #[inline(always)]
    fn jam(&mut self, lane: usize) -> bool {
        let (events, at) = locate(&mut self.vectors, lane);
        let Lane { job, outlets, .. } = &mut self.lanes[lane];
        let Job { state, stream, .. } = &mut self.jobs[*job];
        let classes = &self.basin.classes;
        let mut grew = false;
        for (opening, gaps) in events.gaps.chunks_exact_mut(classes.len()).enumerate() {
            if gaps.iter().all(|gap| gap[at] >= 0.0) {
                continue;
            }
            let next_m = || gaps.iter_mut().zip(classes).find_map(|(gap, class)| class.arrival(&mut gap[at], stream));
            let diameters_m = std::iter::from_fn(next_m);
            grew |= self.basin.jam(opening, &mut state.jams[opening], &mut outlets[opening], diameters_m);
        }
        if grew {
            let mut pool = events.pool.lane(at);
            pool.restart(outlets);
            events.pool.set_lane(at, &pool);
            events.set_outlets(at, outlets);
        }
        grew
    }
}
