//! One event through structures in series. Each one's outflow, with the boulders that it let by, feeds the next.
//!
//! The transfers are those of the authors' program MCB3.

use talweg_core::random::{Seed, Stream};

use super::basin::{Basin, BasinState};
use super::boulders::BoulderClass;
use super::event::{Routed, Trace};
use super::inflow::Inflow;
use super::opening::Jam;
use super::pool::Moment;
use crate::scenarios::Hydrograph;

pub struct Structure {
    /// All have the same settings, and the same boulder classes, largest first.
    pub basin: Basin,
    pub state: BasinState,
    /// The boulders that get past are spread through this volume. With `None` they reach the next structure at once.
    pub mixing_m3: Option<f64>,
}

/// What became of the event at one structure.
pub struct RoutedStructure {
    pub routed: Routed,
    pub final_stored_m3: f64,
    pub peak_in_m3s: f64,
    /// The start, and the end of each step.
    pub steps: Vec<RoutedStep>,
}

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
    /// For each class.
    counts: Vec<u32>,
}

/// A transfer, as the inflow of the structure that receives it.
struct UpstreamFlow<'a> {
    flow: &'a Transfer,
    basin: &'a Basin,
    stream: Stream,
    /// For each opening and class, an exponential draw that the passing packets use up.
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

#[derive(Clone, Copy)]
struct Boulder {
    diameter_m: f64,
    class: usize,
}

impl Transfer {
    fn step_at(&self, time_s: f64) -> usize {
        ((time_s / self.step_s - 1e-6).ceil() as usize).min(self.volumes_m3.len() - 1)
    }
}

impl UpstreamFlow<'_> {
    fn add(&mut self, opening: usize, class: usize) {
        let diameter_m = self.basin.classes[class].diameter_m(&mut self.stream);
        self.arrived[opening].boulders.push(Boulder { diameter_m, class });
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
        self.passed.push(Passed { step, counts: vec![0; self.basin.classes.len()] });
        match &self.flow.boulders {
            Boulders::Chances(chances) => {
                for (opening, discharge_m3s) in discharges_m3s.enumerate() {
                    for (class, &chance) in chances[step].iter().enumerate().filter(|(_, chance)| **chance > 0.0) {
                        // Each packet uses up -ln(1 - chance) of the clock, which makes the count binomial.
                        let use_up = -libm::log1p(-chance.min(1.0 - 1e-12));
                        let mut packets = self.basin.classes[class].packets(discharge_m3s * window_s);
                        while self.clocks[opening][class] < packets * use_up {
                            packets -= (self.clocks[opening][class] / use_up).floor() + 1.0;
                            self.clocks[opening][class] = self.stream.exponential();
                            self.add(opening, class);
                        }
                        self.clocks[opening][class] -= packets * use_up;
                    }
                }
            }
            Boulders::Counts(passed) => {
                let total_m3s: f64 = discharges_m3s.clone().sum();
                for class in passed[window]
                    .counts
                    .iter()
                    .enumerate()
                    .flat_map(|(class, &count)| std::iter::repeat_n(class, count as usize))
                {
                    // An opening is picked by its share of the outflow. With none, the boulder stays in the basin.
                    let mut left_m3s = self.stream.uniform() * total_m3s;
                    let is_picked = |discharge_m3s: f64| {
                        left_m3s -= discharge_m3s;
                        left_m3s < 0.0
                    };
                    if let Some(opening) = discharges_m3s.clone().position(is_picked) {
                        self.add(opening, class);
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

    /// The two largest boulders make a lateral jam, and any that is too tall for a slot a vertical one.
    fn settled(&mut self, opening: usize, before: Jam, after: Jam) {
        let mut boulders = std::mem::take(&mut self.arrived[opening]).boulders;
        boulders.sort_by(|a, b| b.diameter_m.total_cmp(&a.diameter_m));
        let tallest_m = self.basin.openings[opening].tallest_boulder_m(before);
        let Some(passed) = self.passed.last_mut() else { return };
        for &Boulder { diameter_m, class } in boulders.iter().skip(if after.height_m > before.height_m { 2 } else { 0 })
        {
            passed.counts[class] += u32::from(diameter_m <= tallest_m);
        }
    }
}

impl Trace for Vec<(f64, Moment)> {
    fn moment(&mut self, time_s: f64, moment: Moment) {
        self.push((time_s, moment));
    }
}

/// The chance for each class, where `volume_m3` holds `counts` boulders. A class shares the room that larger ones leave.
fn chances(classes: &[BoulderClass], counts: impl Iterator<Item = f64>, volume_m3: f64) -> Vec<f64> {
    let mut room_m3 = volume_m3;
    let chance = |(class, count): (&BoulderClass, f64)| {
        let taken_m3 = count * class.packet_m3();
        let chance = if room_m3 > 0.0 { (taken_m3 / room_m3).min(1.0) } else { 0.0 };
        room_m3 -= taken_m3;
        chance
    };
    classes.iter().zip(counts).map(chance).collect()
}

/// At each step, the chances that the last `mixing_m3` of flow give.
fn mixed(classes: &[BoulderClass], volumes_m3: &[f64], counts: &[Vec<u32>], mixing_m3: f64) -> Vec<Vec<f64>> {
    let mut start = 0;
    let mut held = vec![0; classes.len()];
    let window = |step: usize| {
        for (held, count) in held.iter_mut().zip(&counts[step]) {
            *held += count;
        }
        while start + 1 < step && volumes_m3[step] - volumes_m3[start + 1] >= mixing_m3 {
            start += 1;
            for (held, count) in held.iter_mut().zip(&counts[start]) {
                *held -= count;
            }
        }
        chances(classes, held.iter().map(|&count| f64::from(count)), volumes_m3[step] - volumes_m3[start])
    };
    (0..counts.len()).map(window).collect()
}

/// Routes an event that the first basin admits.
pub fn route_in_series(structures: &[Structure], inflow: &Hydrograph, seed: Seed) -> Vec<RoutedStructure> {
    let Some(first) = structures.first().map(|first| &first.basin) else { return Vec::new() };
    let step_s = first.settings.step_s;
    let duration_s = first.duration_s(inflow);
    let classes = &first.classes;
    let steps = (duration_s / step_s).ceil() as usize + 1;
    let at_source = chances(classes, classes.iter().map(|class| class.boulders_per_m3), 1.0);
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
                let mut counts = vec![vec![0; classes.len()]; steps];
                for window in &passed {
                    for (total, count) in counts[window.step].iter_mut().zip(&window.counts) {
                        *total += count;
                    }
                }
                Boulders::Chances(mixed(classes, &volumes_m3, &counts, mixing_m3))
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

    #[test]
    fn the_first_structure_is_routed_as_alone_and_no_volume_is_lost() {
        let structures = [structure(3.0, 0.0, None), structure(2.0, 0.0, None)];
        let [first, second] = &route_in_series(&structures, &event(), Seed::new(1))[..] else { panic!() };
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
            let jam_m = |run| route_in_series(&structures, &event(), Seed::new(run))[1].final_stored_m3 / 20.0;
            (0..200).map(jam_m).sum::<f64>() / 200.0
        };
        // A few boulders come while the basin refills behind a new jam, and are not counted: about one in eight.
        for found_m in [mean_jam_m(9.0, None), mean_jam_m(9.0, Some(300.0))] {
            assert!((13.0..17.0).contains(&found_m), "{found_m}");
        }
        assert!(mean_jam_m(1.9, None) < 0.1, "a slit that holds every boulder passes none on");
    }

    #[test]
    fn mixing_spreads_a_boulder_over_the_stated_volume() {
        let class = BoulderClass::new(2.0, 2.0, 1.0, 1000.0).unwrap();
        let counts = [0, 1, 0, 0, 0].map(|count| vec![count]);
        let found = mixed(&[class], &[0.0, 50.0, 100.0, 150.0, 200.0], &counts, 100.0).concat();
        assert_eq!(found, [0.0, class.packet_m3() / 50.0, class.packet_m3() / 100.0, 0.0, 0.0]);
    }
}
