//! The fast path of `chain.rs`: many runs at once, one in each lane of some vectors.
//!
//! All the structures take each step together, from upstream down, so no run's outflow has to be kept.

use pulp::{Simd, WithSimd};
use talweg_core::random::{Seed, Stream};

use super::basin::BasinState;
use super::boulders::packets_in;
use super::chain::{RoutedStructure, SeriesJob, Structure};
use super::lanes::Lanes;
use super::pools::{LANES, Pools, lanes_in, lanes_of, locate, shortest_first};
use super::transfer::{Boulder, Mixer, chances_at_source, getting_past, hazard_per_packet, pick_opening, run_down};
use crate::number::Number;
use crate::scenarios::Hydrograph;
use crate::wide::Wide;

/// Gives what `route_in_series` gives for each job, bit for bit, but for the steps. All have the same settings.
pub fn route_series_batch(jobs: &[SeriesJob]) -> Vec<Vec<RoutedStructure>> {
    let layout = |structure: &Structure| {
        (structure.basin.openings.len(), structure.basin.classes.len(), structure.mixing_m3.is_some())
    };
    let alike = jobs.chunk_by(|a, b| a.structures.iter().map(layout).eq(b.structures.iter().map(layout)));
    alike.flat_map(|jobs| pulp::Arch::new().dispatch(SeriesKernel { jobs })).collect()
}

/// `route_series_batch`, for the vectors of any CPU. There is a job, and all have one layout.
pub(super) struct SeriesKernel<'a> {
    pub jobs: &'a [SeriesJob],
}

impl WithSimd for SeriesKernel<'_> {
    type Output = Vec<Vec<RoutedStructure>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let jobs = self.jobs;
        let lanes = jobs.len().min(LANES);
        let mut batch = Batch {
            jobs,
            waiting: shortest_first(jobs.len(), |job| jobs[job].inflow.end_s),
            routed: vec![Vec::new(); jobs.len()],
            inflows: vec![Lanes::filled(simd, &Hydrograph::default()); lanes.div_ceil(Wide::<S>::LANES)],
            structures: Vec::new(),
            job_of: vec![0; lanes],
        };
        for (index, structure) in jobs[0].structures.iter().enumerate() {
            let is_last = index + 1 == jobs[0].structures.len();
            batch.structures.push(StructureLanes::new(simd, structure, lanes, is_last));
        }
        for lane in 0..lanes {
            batch.load(lane);
        }
        while batch.structures.first().is_some_and(|first| first.pools.busy != 0) {
            batch.step(simd);
        }
        batch.routed
    }
}

struct Batch<'a, S: Simd> {
    jobs: &'a [SeriesJob],
    waiting: Vec<usize>,
    routed: Vec<Vec<RoutedStructure>>,
    inflows: Vec<Hydrograph<Wide<S>>>,
    /// From upstream down.
    structures: Vec<StructureLanes<'a, S>>,
    /// For each lane.
    job_of: Vec<usize>,
}

impl<S: Simd> Batch<'_, S> {
    /// Ends the step under way in every lane, and begins the next.
    #[inline(always)]
    fn step(&mut self, simd: S) {
        for index in 0..self.structures.len() {
            let (upstream, rest) = self.structures.split_at_mut(index);
            rest[0].end_step(simd, &self.inflows, upstream.last_mut());
        }

        let first = &self.structures[0];
        let step_s = first.pools.step_s;
        let mut over = Wide::splat(simd, 0.0);
        let mut ending = over;
        for vector in &first.pools.vectors[..first.pools.used()] {
            over = over + vector.bits_where(vector.pool.time_s.at_least(vector.pool.duration_s));
            ending = ending + vector.bits_where(vector.pool.is_last_step(step_s));
        }
        for structure in &mut self.structures {
            structure.pools.begin_step(Wide::any(ending.above(ending.constant(0.0))));
        }
        for lane in lanes_in(over) {
            self.unload(lane);
            self.load(lane);
        }
    }

    /// Gives a lane the next run, if one is waiting.
    fn load(&mut self, lane: usize) {
        let Some(job) = self.waiting.pop() else { return };
        self.job_of[lane] = job;
        let SeriesJob { structures, inflow, seed } = &self.jobs[job];
        let (vector, at) = locate::<S>(lane);
        self.inflows[vector].set_lane(at, inflow);
        for (index, (lanes, structure)) in self.structures.iter_mut().zip(structures).enumerate() {
            lanes.load(lane, structure, structure.basin.duration_s(inflow), seed.item(index as u64).stream());
        }
    }

    fn unload(&mut self, lane: usize) {
        let job = self.job_of[lane];
        let mut peak_in_m3s = self.jobs[job].inflow.peak_m3s;
        self.routed[job].reserve_exact(self.structures.len());
        for structure in &mut self.structures {
            let state = &mut structure.lanes[lane].state;
            let routed = structure.pools.unload(lane, state);
            let final_stored_m3 = state.stored_m3;
            self.routed[job].push(RoutedStructure { routed, final_stored_m3, peak_in_m3s, steps: Vec::new() });
            peak_in_m3s = routed.peak_out_m3s;
        }
    }
}

/// One structure of the series, in every lane.
struct StructureLanes<'a, S: Simd> {
    pools: Pools<'a, S>,
    flows: Vec<Flows<S>>,
    lanes: Vec<Lane<'a>>,
    /// What leaves the last structure need not be followed.
    is_last: bool,
    /// For each opening, over all the runs so far. Below it, that opening is dry.
    lowest_bases_m: Vec<f64>,
    /// For each opening, the boulders of one lane and one window.
    arrived: Vec<Vec<Boulder>>,
    /// A bit for each lane in which boulders got past in this step.
    passing: u32,
    /// A bit for each lane in which a jam grew in this window.
    jammed: u32,
}

/// What goes through one vector of pools.
#[derive(Clone)]
struct Flows<S: Simd> {
    initial_m3: Wide<S>,
    /// All that has come in, and all that has left.
    inflow_m3: Wide<S>,
    outflow_m3: Wide<S>,
    classes: Vec<Class<S>>,
    /// For each opening and class.
    clocks: Vec<Clock<S>>,
}

#[derive(Clone)]
struct Class<S: Simd> {
    packets_per_m3: Wide<S>,
    hazard: Wide<S>,
}

#[derive(Clone)]
struct Clock<S: Simd> {
    /// Below zero where a boulder has come.
    left: Wide<S>,
    /// Before the last window.
    before: Wide<S>,
}

/// What a lane knows of its structure, beside the numbers in its vectors.
#[derive(Clone)]
struct Lane<'a> {
    structure: &'a Structure,
    state: BasinState,
    stream: Stream,
    /// The window and the class of each boulder that got past in this step.
    passed: Vec<(u32, usize)>,
    mixer: Option<Mixer>,
}

impl<'a, S: Simd> StructureLanes<'a, S> {
    /// Idle lanes, for structures like this one.
    #[inline(always)]
    fn new(simd: S, structure: &'a Structure, lanes: usize, is_last: bool) -> Self {
        let basin = &structure.basin;
        let zero = Wide::splat(simd, 0.0);
        let pools = Pools::new(simd, basin, lanes);
        let flows = Flows {
            initial_m3: zero,
            inflow_m3: zero,
            outflow_m3: zero,
            classes: vec![Class { packets_per_m3: zero, hazard: zero }; basin.classes.len()],
            clocks: vec![Clock { left: zero, before: zero }; basin.openings.len() * basin.classes.len()],
        };
        let state = structure.state.clone();
        let lane = Lane { structure, state, stream: Seed::new(0).stream(), passed: Vec::new(), mixer: None };
        Self {
            flows: vec![flows; pools.vectors.len()],
            pools,
            lanes: vec![lane; lanes],
            is_last,
            lowest_bases_m: vec![f64::INFINITY; basin.openings.len()],
            arrived: vec![Vec::new(); basin.openings.len()],
            passing: 0,
            jammed: 0,
        }
    }

    fn load(&mut self, lane: usize, structure: &'a Structure, duration_s: f64, mut stream: Stream) {
        let Structure { basin, state, mixing_m3 } = structure;
        self.pools.load(lane, basin, state, duration_s);
        for (lowest_m, opening) in self.lowest_bases_m.iter_mut().zip(&basin.openings) {
            *lowest_m = lowest_m.min(opening.base_m());
        }
        let (vector, at) = locate::<S>(lane);
        let flows = &mut self.flows[vector];
        flows.initial_m3[at] = state.stored_m3;
        flows.outflow_m3[at] = 0.0;
        for ((own, class), chance) in
            flows.classes.iter_mut().zip(&basin.classes).zip(chances_at_source(&basin.classes))
        {
            own.packets_per_m3[at] = class.packets_per_m3;
            own.hazard[at] = hazard_per_packet(chance);
        }
        for clock in &mut flows.clocks {
            clock.left[at] = stream.exponential();
        }
        let own = &mut self.lanes[lane];
        own.structure = structure;
        own.state.jams.clone_from(&state.jams);
        own.stream = stream;
        own.mixer = mixing_m3.map(|mixing_m3| Mixer::new(mixing_m3, basin.classes.len()));
    }

    /// Takes in the event itself, or what the structure upstream let by in this step.
    #[inline(always)]
    fn end_step(&mut self, simd: S, inflows: &[Hydrograph<Wide<S>>], mut upstream: Option<&mut Self>) {
        let above = upstream.as_ref().map(|upstream| &upstream.flows[..]);
        let stepped = self.pools.end_step(
            simd,
            #[inline(always)]
            |vector, time_s| {
                let inflow_m3 = match above {
                    Some(flows) => flows[vector].outflow_m3,
                    None => inflows[vector].delivered_m3(time_s),
                };
                self.flows[vector].inflow_m3 = inflow_m3;
                inflow_m3
            },
        );
        if !self.is_last {
            for (vector, flows) in self.pools.vectors.iter().zip(&mut self.flows) {
                let kept_m3 = vector.pool.now.stored_m3 - flows.initial_m3;
                // Rounding must not make the flow run backwards.
                flows.outflow_m3 = flows.outflow_m3.max(flows.inflow_m3 - kept_m3);
            }
        }

        for lane in lanes_of(std::mem::take(&mut self.passing)) {
            self.lanes[lane].passed.clear();
        }
        if let Some(upstream) = upstream.as_deref_mut().filter(|upstream| upstream.mixes()) {
            self.mix(upstream);
        }
        for window in 0..stepped.most_windows.largest() as u32 {
            match upstream.as_deref_mut().filter(|upstream| !upstream.mixes()) {
                Some(upstream) => self.receive(upstream, window),
                None => self.draw(simd, window, stepped.highest_m),
            }
            for lane in lanes_of(std::mem::take(&mut self.jammed)) {
                self.pools.restart(lane);
            }
        }
    }

    #[inline(always)]
    fn mixes(&self) -> bool {
        self.lanes[0].structure.mixing_m3.is_some()
    }

    /// Takes the chance of a boulder from the mixed flow that leaves the structure upstream.
    #[inline(always)]
    fn mix(&mut self, upstream: &mut Self) {
        for lane in lanes_of(self.pools.busy) {
            let (vector, at) = locate::<S>(lane);
            let Lane { structure, passed, mixer: Some(mixer), .. } = &mut upstream.lanes[lane] else { continue };
            mixer.add_step(upstream.flows[vector].outflow_m3[at], passed.iter().map(|&(_, class)| class));
            let outflow_m3s = self.pools.vectors[vector].pool.now.outflow_m3s[at];
            if outflow_m3s > 0.0 {
                for (class, chance) in
                    self.flows[vector].classes.iter_mut().zip(mixer.chances(&structure.basin.classes))
                {
                    class.hazard[at] = hazard_per_packet(chance);
                }
            }
        }
    }

    /// One window's boulders, from a flow through which they are spread at random.
    #[inline(always)]
    fn draw(&mut self, simd: S, window: u32, highest_m: Wide<S>) {
        let zero = Wide::splat(simd, 0.0);
        let used = self.pools.used();
        for opening in 0..self.arrived.len() {
            if !Wide::any(highest_m.above(zero.constant(self.lowest_bases_m[opening]))) {
                continue;
            }
            let mut struck = zero;
            for (vector, flows) in self.pools.vectors[..used].iter().zip(&mut self.flows) {
                let passed_m3 = vector.outlets[opening].discharge_m3s * vector.window_s(window);
                if !Wide::any(passed_m3.above(zero)) {
                    continue;
                }
                let mut lowest = zero;
                for (clock, class) in flows.clocks[opening * flows.classes.len()..].iter_mut().zip(&flows.classes) {
                    let left = clock.left - packets_in(passed_m3, class.packets_per_m3) * class.hazard;
                    *clock = Clock { left, before: clock.left };
                    lowest = lowest.min(left);
                }
                struck = struck + vector.bits_where(zero.above(lowest));
            }
            for lane in lanes_in(struck) {
                self.draw_in_lane(lane, opening, window);
                self.settle(lane, opening, window);
            }
        }
    }

    /// Goes over a window again for each clock that ran out in it, this time boulder by boulder.
    #[inline(always)]
    fn draw_in_lane(&mut self, lane: usize, opening: usize, window: u32) {
        let (vector, at) = locate::<S>(lane);
        let flows = &mut self.flows[vector];
        let vector = &self.pools.vectors[vector];
        let passed_m3 = vector.outlets[opening].discharge_m3s[at] * vector.window_s(window)[at];
        let Lane { structure, stream, .. } = &mut self.lanes[lane];
        let classes = &structure.basin.classes;
        let arrived = &mut self.arrived[opening];
        let clocks = flows.clocks[opening * classes.len()..].iter_mut();
        for (class, (clock, own)) in clocks.zip(&flows.classes).enumerate() {
            if clock.left[at] < 0.0 {
                let mut left = clock.before[at];
                let arrive = |stream: &mut Stream| arrived.push(Boulder::drawn(classes, class, stream));
                run_down(&mut left, classes[class].packets(passed_m3), own.hazard[at], stream, arrive);
                clock.left[at] = left;
            }
        }
    }

    /// One window's boulders, straight from the structure upstream.
    #[inline(always)]
    fn receive(&mut self, upstream: &mut Self, window: u32) {
        for lane in lanes_of(upstream.passing) {
            let (vector, at) = locate::<S>(lane);
            let discharges_m3s = self.pools.vectors[vector].outlets.iter().map(|outlet| outlet.discharge_m3s[at]);
            let Lane { structure, stream, .. } = &mut self.lanes[lane];
            let passed = &mut upstream.lanes[lane].passed;
            passed.sort_unstable();
            for &(_, class) in passed.iter().filter(|(own, _)| *own == window) {
                if let Some(opening) = pick_opening(discharges_m3s.clone(), stream) {
                    self.arrived[opening].push(Boulder::drawn(&structure.basin.classes, class, stream));
                }
            }
            for opening in 0..self.arrived.len() {
                if !self.arrived[opening].is_empty() {
                    self.settle(lane, opening, window);
                }
            }
        }
    }

    /// Tests the boulders that have arrived against their opening, and passes on those that it lets by.
    #[inline(always)]
    fn settle(&mut self, lane: usize, opening: usize, window: u32) {
        let Lane { structure, state, passed, .. } = &mut self.lanes[lane];
        let arrived = &mut self.arrived[opening];
        let jam = &mut state.jams[opening];
        let before = *jam;
        let grew = self.pools.jam(lane, opening, jam, arrived.iter().map(|boulder| boulder.diameter_m));
        self.jammed |= u32::from(grew) << lane;
        if !self.is_last {
            for class in getting_past(arrived, &structure.basin.openings[opening], before, *jam) {
                passed.push((window, class));
            }
            self.passing |= 1 << lane;
        }
        arrived.clear();
    }
}
