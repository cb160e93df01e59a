//! The fast path of `event.rs`: many independent events at once, one in each lane of some vectors.

use pulp::{Simd, WithSimd};
use talweg_core::random::Stream;

use super::basin::{Basin, BasinState, Windows};
use super::boulders::count_down;
use super::event::Routed;
use super::lanes::Lanes;
use super::pools::{LANES, Pools, lanes_in, locate, shortest_first};
use crate::number::Number;
use crate::scenarios::Hydrograph;
use crate::wide::Wide;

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
        // The vectors know only the triangle.
        if self.shape.is_some() {
            return jobs
                .iter_mut()
                .map(|job| self.route(&mut job.state, &job.inflow, &mut job.stream, &mut ()))
                .collect();
        }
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
        let lanes = jobs.len().min(LANES);
        let pools = Pools::new(simd, basin, lanes);
        let idle = Flows {
            inflow: Lanes::filled(simd, &Hydrograph::default()),
            gaps: vec![Wide::splat(simd, 0.0); basin.openings.len() * basin.classes.len()],
        };
        let mut batch = Batch {
            basin,
            waiting: shortest_first(jobs.len(), |job| jobs[job].inflow.end_s),
            routed: vec![Routed::default(); jobs.len()],
            jobs,
            flows: vec![idle; pools.vectors.len()],
            pools,
            job_of: vec![0; lanes],
        };
        for lane in 0..lanes {
            batch.load(lane);
        }
        while batch.pools.busy != 0 {
            batch.step(simd);
        }
        batch.routed
    }
}

/// What comes into one vector of pools.
#[derive(Clone)]
struct Flows<S: Simd> {
    inflow: Hydrograph<Wide<S>>,
    /// For each opening and class, the packets still to pass before a boulder.
    gaps: Vec<Wide<S>>,
}

struct Batch<'a, S: Simd> {
    basin: &'a Basin,
    jobs: &'a mut [Job],
    waiting: Vec<usize>,
    routed: Vec<Routed>,
    pools: Pools<'a, S>,
    flows: Vec<Flows<S>>,
    /// For each lane.
    job_of: Vec<usize>,
}

impl<S: Simd> Batch<'_, S> {
    /// Ends the step under way in every lane, and begins the next.
    #[inline(always)]
    fn step(&mut self, simd: S) {
        let zero = Wide::splat(simd, 0.0);
        let used = self.pools.used();
        self.pools.end_step(
            simd,
            #[inline(always)]
            |vector, time_s| self.flows[vector].inflow.delivered_m3(time_s),
        );

        let classes = &self.basin.classes[..];
        let mut struck = zero;
        for (vector, flows) in self.pools.vectors[..used].iter().zip(&mut self.flows) {
            let Windows { count, length_s } = vector.windows;
            let mut lowest_gap = zero;
            for (opening, outlet) in vector.outlets.iter().enumerate() {
                let gaps = &mut flows.gaps[opening * classes.len()..];
                lowest_gap = lowest_gap.min(count_down(gaps, classes, outlet.discharge_m3s * length_s, count));
            }
            struck = struck + vector.bits_where(zero.above(lowest_gap));
        }
        for lane in lanes_in(struck) {
            // The step's windows were counted down together. Go back to the end of the first, and take them in turn.
            let (vector, at) = locate::<S>(lane);
            let later = self.pools.vectors[vector].windows.count[at] - 1.0;
            if later > 0.0 {
                self.count_down_in_lane(lane, -later);
            }
            self.jam(lane);
            for _ in 0..later as u32 {
                self.count_down_in_lane(lane, 1.0);
                self.jam(lane);
            }
        }

        let mut over = zero;
        let mut ending = zero;
        for (vector, flows) in self.pools.vectors[..used].iter().zip(&self.flows) {
            over = over + vector.bits_where(vector.pool.is_over(flows.inflow.end_s));
            ending = ending + vector.bits_where(vector.pool.is_last_step(self.basin.settings.step_s));
        }
        self.pools.begin_step(Wide::any(ending.above(zero)));
        for lane in lanes_in(over) {
            let job = self.job_of[lane];
            self.routed[job] = self.pools.unload(lane, &mut self.jobs[job].state);
            self.load(lane);
        }
    }

    /// Gives a lane the next event, if one is waiting.
    fn load(&mut self, lane: usize) {
        let Some(job) = self.waiting.pop() else { return };
        self.job_of[lane] = job;
        let Job { state, inflow, stream } = &mut self.jobs[job];
        self.pools.load(lane, self.basin, state, self.basin.duration_s(inflow));
        let (vector, at) = locate::<S>(lane);
        let flows = &mut self.flows[vector];
        flows.inflow.set_lane(at, inflow);
        for (gap, class) in flows.gaps.iter_mut().zip(self.basin.classes.iter().cycle()) {
            gap[at] = class.gap(stream);
        }
    }

    #[inline(always)]
    fn count_down_in_lane(&mut self, lane: usize, windows: f64) {
        let (vector, at) = locate::<S>(lane);
        let classes = &self.basin.classes;
        let gaps = self.flows[vector].gaps.chunks_exact_mut(classes.len());
        let vector = &self.pools.vectors[vector];
        for (gaps, outlet) in gaps.zip(&vector.outlets) {
            let passed_m3 = outlet.discharge_m3s[at] * vector.windows.length_s[at];
            if passed_m3 > 0.0 {
                for (gap, class) in gaps.iter_mut().zip(classes) {
                    gap[at] -= class.packets(passed_m3) * windows;
                }
            }
        }
    }

    /// Tests the boulders that have arrived against their openings.
    #[inline(always)]
    fn jam(&mut self, lane: usize) {
        let (vector, at) = locate::<S>(lane);
        let Job { state, stream, .. } = &mut self.jobs[self.job_of[lane]];
        let classes = &self.basin.classes;
        let mut grew = false;
        for (opening, gaps) in self.flows[vector].gaps.chunks_exact_mut(classes.len()).enumerate() {
            if gaps.iter().all(|gap| gap[at] >= 0.0) {
                continue;
            }
            let next_m = || gaps.iter_mut().zip(classes).find_map(|(gap, class)| class.arrival(&mut gap[at], stream));
            grew |= self.pools.jam(lane, opening, &mut state.jams[opening], std::iter::from_fn(next_m));
        }
        if grew {
            self.pools.restart(lane);
        }
    }
}
