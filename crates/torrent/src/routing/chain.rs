//! One event through structures in series. Each one's outflow, with the boulders that it let by, feeds the next.
//!
//! `chain_batch.rs` takes the same steps for many runs at once.

use talweg_core::random::{Seed, Stream};

use super::basin::{Basin, BasinState};
use super::event::{Routed, Trace};
use super::inflow::Inflow;
use super::opening::Jam;
use super::pool::Moment;
use super::transfer::{Boulder, Mixer, chances_at_source, getting_past, hazard_per_packet, pick_opening, run_down};
use crate::scenarios::Hydrograph;

#[derive(Clone)]
pub struct Structure {
    /// All have the same settings, and the same boulder classes, largest first.
    pub basin: Basin,
    pub state: BasinState,
    /// The boulders that get past are spread through this volume. With `None` they reach the next structure at once.
    pub mixing_m3: Option<f64>,
}

/// One run: an event that the first basin admits, and the structures as it finds them.
pub struct SeriesJob {
    /// From upstream down.
    pub structures: Vec<Structure>,
    pub inflow: Hydrograph,
    pub seed: Seed,
}

/// What became of the event at one structure.
#[derive(Clone)]
pub struct RoutedStructure {
    pub routed: Routed,
    pub final_stored_m3: f64,
    pub peak_in_m3s: f64,
    /// The start, and the end of each step.
    pub steps: Vec<RoutedStep>,
}

#[derive(Clone)]
pub struct RoutedStep {
    pub time_s: f64,
    /// The mean over the step.
    pub inflow_m3s: f64,
    pub moment: Moment,
}

/// What flows from one structure to the next, at the start and at the end of each step.
struct Transfer {
    step_s: f64,
    volumes_m3: Vec<f64>,
    boulders: Boulders,
}

enum Boulders {
    /// For each step and class: that a packet of flow, the size of a boulder, is one.
    Chances(Vec<Vec<f64>>),
    /// For each window.
    Counts(Vec<Passed>),
}

/// The boulders that got past a structure in one window.
struct Passed {
    step: usize,
    /// The class of each, in rising order.
    classes: Vec<usize>,
}

/// A transfer, as the inflow of the structure that receives it.
struct UpstreamFlow<'a> {
    flow: &'a Transfer,
    basin: &'a Basin,
    stream: Stream,
    /// For each opening and class, the clock of `run_down`.
    clocks: Vec<Vec<f64>>,
    /// For each opening.
    arrived: Vec<Arrivals>,
    /// For each window so far.
    passed: Vec<Passed>,
}

/// The boulders that came to an opening in one window.
#[derive(Clone, Default)]
struct Arrivals {
    boulders: Vec<Boulder>,
    /// How many of them have been tested against it.
    tested: usize,
}

impl Transfer {
    fn step_at(&self, time_s: f64) -> usize {
        ((time_s / self.step_s).ceil() as usize).min(self.volumes_m3.len() - 1)
    }
}

impl Inflow for UpstreamFlow<'_> {
    fn end_s(&self) -> f64 {
        f64::INFINITY
    }

    fn delivered_m3(&self, time_s: f64) -> f64 {
        self.flow.volumes_m3[self.flow.step_at(time_s)]
    }

    fn pass(&mut self, time_s: f64, window_s: f64, discharges_m3s: impl Iterator<Item = f64> + Clone) -> bool {
        let step = self.flow.step_at(time_s);
        let window = self.passed.len();
        self.passed.push(Passed { step, classes: Vec::new() });
        let classes = &self.basin.classes;
        match &self.flow.boulders {
            Boulders::Chances(chances) => {
                for (opening, discharge_m3s) in discharges_m3s.enumerate() {
                    let arrived = &mut self.arrived[opening].boulders;
                    for (class, clock) in self.clocks[opening].iter_mut().enumerate() {
                        let packets = classes[class].packets(discharge_m3s * window_s);
                        let arrive = |stream: &mut Stream| arrived.push(Boulder::drawn(classes, class, stream));
                        run_down(clock, packets, hazard_per_packet(chances[step][class]), &mut self.stream, arrive);
                    }
                }
            }
            Boulders::Counts(passed) => {
                for &class in &passed[window].classes {
                    if let Some(opening) = pick_opening(discharges_m3s.clone(), &mut self.stream) {
                        self.arrived[opening].boulders.push(Boulder::drawn(classes, class, &mut self.stream));
                    }
                }
            }
        }
        self.arrived.iter().any(|arrivals| !arrivals.boulders.is_empty())
    }

    fn boulder(&mut self, opening: usize) -> Option<f64> {
        let arrivals = &mut self.arrived[opening];
        let boulder = arrivals.boulders.get(arrivals.tested)?;
        arrivals.tested += 1;
        Some(boulder.diameter_m)
    }

    fn settled(&mut self, opening: usize, before: Jam, after: Jam) {
        let mut boulders = std::mem::take(&mut self.arrived[opening]).boulders;
        let Some(passed) = self.passed.last_mut() else { return };
        passed.classes.extend(getting_past(&mut boulders, &self.basin.openings[opening], before, after));
        passed.classes.sort_unstable();
    }
}

impl Trace for Vec<(f64, Moment)> {
    fn moment(&mut self, time_s: f64, moment: Moment) {
        self.push((time_s, moment));
    }
}

/// Routes one run, a structure at a time, and keeps every step.
pub fn route_in_series(SeriesJob { structures, inflow, seed }: &SeriesJob) -> Vec<RoutedStructure> {
    let Some(first) = structures.first().map(|first| &first.basin) else { return Vec::new() };
    let step_s = first.settings.step_s;
    let duration_s = first.duration_s(inflow);
    let classes = &first.classes;
    let steps = (duration_s / step_s).ceil() as usize + 1;
    let at_source = chances_at_source(classes).collect();
    let volumes_m3 = (0..steps).map(|step| inflow.delivered_m3(step as f64 * step_s)).collect();
    let mut flow = Transfer { step_s, volumes_m3, boulders: Boulders::Chances(vec![at_source; steps]) };
    let mut peak_in_m3s = inflow.peak_m3s;

    let mut results = Vec::new();
    for (index, Structure { basin, state, mixing_m3 }) in structures.iter().enumerate() {
        let mut stream = seed.item(index as u64).stream();
        let clocks = basin.openings.iter().map(|_| classes.iter().map(|_| stream.exponential()).collect()).collect();
        let arrived = vec![Arrivals::default(); basin.openings.len()];
        let mut upstream = UpstreamFlow { flow: &flow, basin, stream, clocks, arrived, passed: Vec::new() };
        let mut after = state.clone();
        let mut trace = Vec::new();
        let routed = basin.follow(&mut after, duration_s, &mut upstream, &mut trace);

        let passed = upstream.passed;
        let mut volumes_m3 = vec![0.0; steps];
        let mut routed_steps = Vec::new();
        for (time_s, moment) in trace {
            let step = flow.step_at(time_s);
            volumes_m3[step] = flow.volumes_m3[step] - (moment.stored_m3 - state.stored_m3);
            let inflow_m3s = (flow.volumes_m3[step] - flow.volumes_m3[step.saturating_sub(1)]) / step_s;
            routed_steps.push(RoutedStep { time_s, inflow_m3s, moment });
        }
        // Rounding must not make the flow run backwards.
        for step in 1..steps {
            volumes_m3[step] = volumes_m3[step].max(volumes_m3[step - 1]);
        }
        let boulders = match *mixing_m3 {
            Some(mixing_m3) => {
                let mut mixer = Mixer::new(mixing_m3, classes.len());
                let mut chances = vec![vec![0.0; classes.len()]];
                let mut later = &passed[..];
                for (step, &volume_m3) in volumes_m3.iter().enumerate().skip(1) {
                    let windows;
                    (windows, later) = later.split_at(later.partition_point(|window| window.step <= step));
                    mixer.add_step(volume_m3, windows.iter().flat_map(|window| &window.classes).copied());
                    chances.push(mixer.chances(classes).collect());
                }
                Boulders::Chances(chances)
            }
            None => Boulders::Counts(passed),
        };
        flow = Transfer { step_s, volumes_m3, boulders };
        results.push(RoutedStructure { routed, final_stored_m3: after.stored_m3, peak_in_m3s, steps: routed_steps });
        peak_in_m3s = routed.peak_out_m3s;
    }
    results
}

#[cfg(test)]
mod tests {
    use super::super::basin::Settings;
    use super::super::boulders::BoulderClass;
    use super::super::chain_batch::{SeriesKernel, route_series_batch};
    use super::super::opening::{Opening, Shape};
    use super::super::storage::Storage;
    use super::*;

    /// A box of 500 m² with one slit, and boulders of 2 m, one in each 1,000 m³.
    fn structure(width_m: f64, boulders: f64, mixing_m3: Option<f64>) -> Structure {
        let storage = Storage::new(&[(0.0, 0.0), (1.0, 500.0)]).unwrap();
        let slit = Opening::new(Shape::Slit, width_m, 0.0, None, None).unwrap();
        let classes = vec![BoulderClass::new(2.0, 2.0, boulders, 1000.0).unwrap()];
        let settings = Settings { step_s: 1.0, jam_window_s: None, duration_factor: 3.0, discharge_coefficient: 0.65 };
        let basin = Basin::new(storage, vec![slit], classes, settings);
        Structure { state: basin.holding(0.0), basin, mixing_m3 }
    }

    fn event() -> Hydrograph {
        Hydrograph::new(8000.0, 60.0, 50.0).unwrap()
    }

    fn route(structures: &[Structure], seed: u64) -> Vec<RoutedStructure> {
        route_in_series(&SeriesJob { structures: structures.to_vec(), inflow: event(), seed: Seed::new(seed) })
    }

    #[test]
    fn the_first_structure_is_routed_as_alone_and_no_volume_is_lost() {
        let structures = [structure(3.0, 0.0, None), structure(2.0, 0.0, None)];
        let [first, second] = &route(&structures, 1)[..] else { panic!() };
        let alone =
            structures[0].basin.route(&mut structures[0].state.clone(), &event(), &mut Seed::new(1).stream(), &mut ());
        // The same steps on the same volumes, so only rounding can differ.
        assert!((first.routed.peak_out_m3s / alone.peak_out_m3s - 1.0).abs() < 1e-12);
        assert!((first.final_stored_m3 + second.final_stored_m3 + second.routed.released_m3 - 8000.0).abs() < 1e-8);
        assert!(second.routed.peak_out_m3s < first.routed.peak_out_m3s);
    }

    #[test]
    fn a_narrow_slit_is_jammed_by_the_boulders_that_a_wide_one_lets_by() {
        // The second slit is narrower than a boulder, so it rises by 2 m for each. The first lets by all 8 of them.
        let mean_jam_m = |first_width_m: f64, mixing_m3| {
            let mut structures = [structure(first_width_m, 1.0, mixing_m3), structure(1.9, 1.0, None)];
            structures[1].basin.storage = Storage::new(&[(0.0, 0.0), (1.0, 20.0)]).unwrap();
            let jam_m = |run| route(&structures, run)[1].final_stored_m3 / 20.0;
            (0..200).map(jam_m).sum::<f64>() / 200.0
        };
        // A few boulders come while the basin refills behind a new jam, and are not counted: about one in eight.
        for found_m in [mean_jam_m(9.0, None), mean_jam_m(9.0, Some(300.0))] {
            assert!((13.0..17.0).contains(&found_m), "{found_m}");
        }
        assert!(mean_jam_m(1.9, None) < 0.1, "a slit that holds every boulder passes none on");
    }

    /// A barrier, a bridge and a barrier, with drawn sizes, deposits and boulders.
    fn drawn_job(draws: &mut Stream, jam_window_s: Option<f64>, mixing_m3: [Option<f64>; 3]) -> SeriesJob {
        let mut between = |low: f64, high: f64| low + (high - low) * draws.uniform();
        let settings = Settings { step_s: 1.0, jam_window_s, duration_factor: 3.0, discharge_coefficient: 0.65 };
        let class = |low_m, high_m, count| BoulderClass::new(low_m, high_m, count, 1000.0).unwrap();
        let classes = vec![class(1.0, 2.5, between(1.0, 8.0)), class(0.5, 1.0, between(10.0, 60.0))];
        let mut structures = Vec::new();
        for (index, mixing_m3) in mixing_m3.into_iter().enumerate() {
            let storage = match index {
                1 => Storage::wedge(0.0, 6.0, 0.1, between(0.02, 0.08)),
                _ => Storage::new(&[(0.0, 0.0), (1.0, between(2.0, 50.0)), (4.0, between(300.0, 900.0))]).unwrap(),
            };
            let slot = Opening::new(Shape::Slot, between(2.0, 5.0), 0.0, Some(between(1.5, 3.0)), None).unwrap();
            let weir = Opening::new(Shape::Weir, between(1.5, 4.0), 2.0, Some(5.0), Some(60.0)).unwrap();
            let basin = Basin::new(storage, vec![slot.as_in_mcb3(), weir.as_in_mcb3()], classes.clone(), settings);
            structures.push(Structure {
                state: basin.filled_to(between(0.0, 1.5), between(0.0, 0.5)),
                basin,
                mixing_m3,
            });
        }
        let inflow = Hydrograph::new(between(1000.0, 4000.0), between(30.0, 60.0), 10.0).unwrap();
        SeriesJob { structures, inflow, seed: Seed::new(draws.index(1 << 30) as u64) }
    }

    #[test]
    fn a_batch_gives_the_bits_of_single_runs_at_any_width() {
        let numbers = |runs: Vec<Vec<RoutedStructure>>| -> Vec<_> {
            runs.concat().iter().map(|found| (found.routed, found.final_stored_m3, found.peak_in_m3s)).collect()
        };
        let mut draws = Seed::new(1).stream();
        for jam_window_s in [None, Some(0.3), Some(2.7)] {
            let mut jobs = Vec::new();
            // More runs than lanes, and fewer than a vector.
            for (runs, mixing_m3) in
                [(45, [None, Some(200.0), None]), (38, [Some(500.0), None, Some(9.0)]), (3, [None; 3])]
            {
                jobs.extend((0..runs).map(|_| drawn_job(&mut draws, jam_window_s, mixing_m3)));
            }
            let expected = numbers(jobs.iter().map(route_in_series).collect());
            assert_eq!(numbers(route_series_batch(&jobs)), expected);
            assert_eq!(numbers(pulp::Arch::Scalar.dispatch(SeriesKernel { jobs: &jobs[..45] })), expected[..3 * 45]);
            // Boulders do reach the last structure: with other draws, most runs end otherwise there.
            for job in &mut jobs {
                job.seed = job.seed.item(1);
            }
            let others = numbers(route_series_batch(&jobs));
            assert!(others.iter().zip(&expected).skip(2).step_by(3).filter(|(a, b)| a.1 != b.1).count() > 40);
        }
    }
}
