//! Many independent events at once, one in each lane of some vectors. A lane takes a new event when its own ends.
//!
//! `pack.rs` has the common step. Here is what happens to one lane at a time: a new segment of the storage
//! curve, an implicit step, a boulder, the start and the end.

use pulp::{Simd, WithSimd};
use talweg_core::random::Stream;

use super::basin::{Basin, BasinState, Routed};
use super::event::{Moment, Outlet, outflow_m3s};
use super::pack::{Moments, Pack};
use crate::scenarios::Hydrograph;
use crate::wide::Wide;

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
        pulp::Arch::new().dispatch(Batch { basin: self, jobs })
    }
}

pub(super) struct Batch<'a> {
    pub basin: &'a Basin,
    pub jobs: &'a mut [Job],
}

impl WithSimd for Batch<'_> {
    type Output = Vec<Routed>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<Routed> {
        let Self { basin, jobs } = self;
        // The longest go first, so that the lanes end together.
        let mut waiting = Vec::from_iter(0..jobs.len());
        waiting.sort_by(|&a, &b| jobs[a].inflow.end_s.total_cmp(&jobs[b].inflow.end_s));
        let used = jobs.len().min(LANES);
        let mut packs = Vec::new();
        for _ in 0..used.div_ceil(Wide::<S>::LANES) {
            packs.push(Pack::new(simd, basin.openings.len(), basin.classes.len()));
        }
        let routed = vec![Routed::default(); jobs.len()];
        let (riders, smallest_m) = (vec![Rider::default(); used], basin.smallest_boulder_m());
        let mut lanes = Lanes { basin, jobs, waiting, routed, packs, riders, smallest_m, busy: 0 };
        (0..used).for_each(|lane| lanes.board(lane));
        while lanes.busy != 0 {
            lanes.step(simd);
        }
        lanes.routed
    }
}

/// What a lane knows of its event, beside the numbers in its pack.
#[derive(Clone, Default)]
struct Rider {
    job: usize,
    segment: usize,
    outlets: Vec<Outlet>,
}

struct Lanes<'a, S: Simd> {
    basin: &'a Basin,
    jobs: &'a mut [Job],
    waiting: Vec<usize>,
    routed: Vec<Routed>,
    packs: Vec<Pack<S>>,
    riders: Vec<Rider>,
    smallest_m: f64,
    /// A bit for each lane that has an event.
    busy: u64,
}

/// The lanes whose bits are set.
#[inline(always)]
fn each(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

#[inline(always)]
fn bits<S: Simd>(flags: Wide<S>) -> u64 {
    u64::from(flags.exact_sum() as u32)
}

/// A lane's pack, and its place there.
#[inline(always)]
fn seat<S: Simd>(packs: &mut [Pack<S>], lane: usize) -> (&mut Pack<S>, usize) {
    (&mut packs[lane / Wide::<S>::LANES], lane % Wide::<S>::LANES)
}

impl<S: Simd> Lanes<'_, S> {
    #[inline(always)]
    fn step(&mut self, simd: S) {
        let [mut moved, mut stiff, mut struck, mut ending] = [Wide::splat(simd, 0.0); 4];
        let used = (self.busy.ilog2() as usize + 1).div_ceil(Wide::<S>::LANES);
        for pack in &mut self.packs[..used] {
            moved = moved + pack.fill();
        }
        for lane in each(bits(moved)) {
            self.find_segment(lane);
        }
        for pack in &mut self.packs[..used] {
            stiff = stiff + pack.drain();
        }
        for lane in each(bits(stiff)) {
            self.step_implicitly(lane);
        }
        for pack in &mut self.packs[..used] {
            let flags = pack.settle(&self.basin.classes);
            (struck, ending) = (struck + flags[0], ending + flags[1]);
        }
        let mut unsure = bits(ending);
        for lane in each(bits(struck)) {
            // A jam can stop the outflow, and with it the event.
            unsure |= u64::from(self.jam(lane)) << lane;
        }
        if unsure == 0 {
            for pack in &mut self.packs[..used] {
                pack.time_s = pack.time_s + pack.step_s;
            }
            return;
        }
        for lane in each(self.busy) {
            if !self.begin_step(lane) {
                self.alight(lane);
                self.board(lane);
            }
        }
    }

    /// Gives a lane the next event, if one is waiting.
    fn board(&mut self, lane: usize) {
        let Some(index) = self.waiting.pop() else { return };
        let (basin, rider, Job { state, inflow, stream }) = (self.basin, &mut self.riders[lane], &mut self.jobs[index]);
        let (pack, at) = seat(&mut self.packs, lane);
        self.busy |= 1 << lane;
        pack.flag[at] = (1_u64 << lane) as f64;
        rider.job = index;
        rider.outlets.clear();
        rider.outlets.extend(state.jams.iter().enumerate().map(|(opening, &jam)| basin.outlet(opening, jam)));
        for (gap, class) in pack.gaps.iter_mut().zip(basin.classes.iter().cycle()) {
            gap[at] = class.gap(stream) as f64;
        }
        pack.inflow.volume_m3[at] = inflow.volume_m3;
        pack.inflow.peak_s[at] = inflow.peak_s;
        pack.inflow.end_s[at] = inflow.end_s;
        pack.inflow.half_rise_m3s_per_s[at] = 0.5 * inflow.rise_m3s_per_s;
        pack.inflow.half_fall_m3s_per_s[at] = 0.5 * inflow.fall_m3s_per_s;
        pack.duration_s[at] = basin.duration_s(inflow);
        (pack.time_s[at], pack.delivered_m3[at], pack.released_m3[at]) = (0.0, 0.0, 0.0);
        set_step(pack, at, basin.settings.step_s, 0.5);

        let (stored_m3, level_m) = (state.stored_m3, basin.storage.level_m(state.stored_m3));
        let now = Moment { stored_m3, level_m, outflow_m3s: outflow_m3s(&mut rider.outlets, level_m) };
        for moments in [&mut pack.now, &mut pack.next, &mut pack.highest] {
            set_moment(moments, at, now);
        }
        pack.earlier_m3s[at] = now.outflow_m3s;
        set_outlets(pack, at, &rider.outlets);
        self.find_segment(lane);
        // An event that is admitted lasts some time, so it has a first step.
        self.begin_step(lane);
    }

    /// Hands back the results, and leaves the lane still.
    fn alight(&mut self, lane: usize) {
        let ((pack, at), job) = (seat(&mut self.packs, lane), self.riders[lane].job);
        self.jobs[job].state.stored_m3 = pack.now.stored_m3[at];
        self.routed[job] = Routed {
            peak_out_m3s: pack.highest.outflow_m3s[at],
            max_stored_m3: pack.highest.stored_m3[at],
            max_level_m: pack.highest.level_m[at],
            released_m3: pack.released_m3[at],
        };
        self.busy &= !(1 << lane);
        pack.flag[at] = 0.0;
        pack.outlets.iter_mut().for_each(|outlet| outlet.sill_m[at] = f64::INFINITY);
    }

    /// False if the event is over.
    #[inline(always)]
    fn begin_step(&mut self, lane: usize) -> bool {
        let (pack, at) = seat(&mut self.packs, lane);
        let (time_s, duration_s) = (pack.time_s[at], pack.duration_s[at]);
        let goes_on = time_s < duration_s && (time_s < pack.inflow.end_s[at] || pack.now.outflow_m3s[at] > 0.0);
        pack.time_s[at] += pack.step_s[at];
        if goes_on && pack.time_s[at] >= duration_s {
            let step_s = duration_s - time_s;
            set_step(pack, at, step_s, 0.5 * step_s / self.basin.settings.step_s);
            pack.time_s[at] = duration_s;
        }
        goes_on
    }

    #[inline(always)]
    fn find_segment(&mut self, lane: usize) {
        let (pack, at) = seat(&mut self.packs, lane);
        let found = self.basin.storage.segment_near(pack.next.stored_m3[at], &mut self.riders[lane].segment);
        pack.segment.level_m[at] = found.level_m;
        pack.segment.volume_m3[at] = found.volume_m3;
        pack.segment.full_m3[at] = found.full_m3;
        pack.segment.rise_m_per_m3[at] = found.rise_m_per_m3;
    }

    #[cold]
    fn step_implicitly(&mut self, lane: usize) {
        let ((pack, at), outlets) = (seat(&mut self.packs, lane), &mut self.riders[lane].outlets);
        let next = self.basin.implicit_step(outlets, pack.available_m3[at], pack.step_s[at]);
        set_moment(&mut pack.next, at, next);
        set_outlets(pack, at, outlets);
    }

    /// Tests the boulders that have arrived against their openings. True if a jam grew.
    #[inline(always)]
    fn jam(&mut self, lane: usize) -> bool {
        let (basin, rider, (pack, at)) = (self.basin, &mut self.riders[lane], seat(&mut self.packs, lane));
        let Job { state, stream, .. } = &mut self.jobs[rider.job];
        let mut grew = false;
        for (index, gaps) in pack.gaps.chunks_exact_mut(basin.classes.len()).enumerate() {
            if gaps.iter().all(|gap| gap[at] >= 0.0) {
                continue;
            }
            let diameters_m = std::iter::from_fn(|| {
                let (gap, class) = gaps.iter_mut().zip(&basin.classes).find(|(gap, _)| gap[at] < 0.0)?;
                gap[at] += (1 + class.gap(stream)) as f64;
                Some(class.diameter_m(stream))
            });
            let jam = basin.openings[index].jam(state.jams[index], diameters_m, self.smallest_m);
            if jam != state.jams[index] {
                state.jams[index] = jam;
                rider.outlets[index] = basin.outlet(index, jam);
                grew = true;
            }
        }
        if grew {
            pack.now.outflow_m3s[at] = outflow_m3s(&mut rider.outlets, pack.now.level_m[at]);
            pack.earlier_m3s[at] = pack.now.outflow_m3s[at];
            set_outlets(pack, at, &rider.outlets);
        }
        grew
    }
}

fn set_step<S: Simd>(pack: &mut Pack<S>, at: usize, step_s: f64, lead: f64) {
    (pack.step_s[at], pack.earlier_s[at], pack.latest_s[at]) = (step_s, step_s * lead, step_s * (1.0 + lead));
}

fn set_moment<S: Simd>(moments: &mut Moments<S>, at: usize, moment: Moment) {
    moments.stored_m3[at] = moment.stored_m3;
    moments.level_m[at] = moment.level_m;
    moments.outflow_m3s[at] = moment.outflow_m3s;
}

fn set_outlets<S: Simd>(pack: &mut Pack<S>, at: usize, outlets: &[Outlet]) {
    for (wide, Outlet { rating, discharge_m3s }) in pack.outlets.iter_mut().zip(outlets) {
        (wide.sill_m[at], wide.top_m[at]) = (rating.sill_m, rating.top_m);
        (wide.rectangle[at], wide.lintel[at], wide.wings[at]) = (rating.rectangle, rating.lintel, rating.wings);
        wide.discharge_m3s[at] = discharge_m3s.max(0.0);
    }
}
