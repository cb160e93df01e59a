//! Debris flows through a basin like the Claret's: two slots, a spillway and three classes of boulders.

use std::f64::consts::PI;

use talweg_core::random::{Seed, Stream};
use talweg_maintenance::statistics::Moments;
use talweg_torrent::routing::{Basin, BoulderClass, Job, Opening, Settings, Shape, Storage};
use talweg_torrent::scenarios::{Hydrograph, PeakLaw};

use crate::timing::{agree, race};

const STEP_S: f64 = 2.0;
const REFERENCE_M3: f64 = 30_000.0;
/// Width, base and top. The last is a weir with sides at 45 degrees.
const OPENINGS: [(f64, f64, f64); 3] = [(5.0, 690.0, 691.0), (3.0, 694.0, 695.5), (5.0, 697.0, 699.2)];
/// The range of diameters, and the count in the reference volume.
const CLASSES: [(f64, f64, f64); 3] = [(0.5, 1.0, 200.0), (1.0, 2.0, 10.0), (2.0, 3.0, 2.0)];
const EVENTS: usize = 256;

fn curve() -> Vec<(f64, f64)> {
    (0..=48).map(|step| f64::from(step) / 4.0).map(|m| (690.0 + m, 22_000.0 * libm::pow(m / 7.0, 1.6))).collect()
}

fn basin() -> Basin {
    let opening = |index: usize| {
        let (width_m, base_m, top_m) = OPENINGS[index];
        let (shape, angle_deg) = if index < 2 { (Shape::Slot, None) } else { (Shape::Weir, Some(45.0)) };
        Opening::new(shape, width_m, base_m, Some(top_m), angle_deg).unwrap()
    };
    let classes = CLASSES.map(|(low_m, high_m, count)| BoulderClass::new(low_m, high_m, count, REFERENCE_M3).unwrap());
    let settings = Settings { step_s: STEP_S, jam_window_s: None, duration_factor: 2.5, discharge_coefficient: 0.65 };
    Basin::new(Storage::new(&curve()).unwrap(), (0..3).map(opening).collect(), classes.to_vec(), settings)
}

/// The model as docs/models/routing.md states it, without the implicit step, which this basin does not need.
/// Each step searches the curve, and makes a binomial draw for each flowing opening and class. Gives the deposit.
fn plain(curve: &[(f64, f64)], inflow: &Hydrograph, stream: &mut Stream) -> f64 {
    let factor = 2.0 / 3.0 * 0.65 * (2.0 * 9.81_f64).sqrt();
    let power_1_5 = |head_m: f64| if head_m > 0.0 { head_m * head_m.sqrt() } else { 0.0 };
    let packets_m3 = CLASSES.map(|(low_m, high_m, _)| PI / 6.0 * (0.5 * (low_m + high_m)).powi(3));
    let mut raised_m = [0.0_f64; 3];
    let mut narrowed_m = [0.0; 3];
    let mut stored_m3 = 0.0;
    let mut outflow_m3s = 0.0;
    let mut earlier_m3s = 0.0;
    for step in 0..(2.5 * inflow.end_s / STEP_S).round() as usize {
        let time_s = step as f64 * STEP_S;
        stored_m3 += inflow.delivered_m3(time_s + STEP_S) - inflow.delivered_m3(time_s);
        stored_m3 = (stored_m3 - STEP_S * (1.5 * outflow_m3s - 0.5 * earlier_m3s)).max(0.0);
        let above = curve.partition_point(|point| point.1 < stored_m3).clamp(1, curve.len() - 1);
        let (low_m, low_m3) = curve[above - 1];
        let (high_m, high_m3) = curve[above];
        let level_m = low_m + (high_m - low_m) * (stored_m3 - low_m3) / (high_m3 - low_m3);
        earlier_m3s = outflow_m3s;
        outflow_m3s = 0.0;
        for (index, (width_m, base_m, top_m)) in OPENINGS.into_iter().enumerate() {
            let is_slot = index < 2;
            let free_height_m = top_m - base_m - raised_m[index];
            let head_m = level_m - base_m - raised_m[index];
            let above_m = level_m - top_m;
            let free_m = width_m + if is_slot { -narrowed_m[index] } else { 2.0 * raised_m[index].min(top_m - base_m) };
            if head_m <= 0.0 || (is_slot && (free_m < CLASSES[0].0 || free_height_m < CLASSES[0].0)) {
                continue;
            }
            let discharge_m3s = if is_slot {
                factor * free_m * (power_1_5(head_m) - power_1_5(above_m))
            } else {
                let wings = (head_m * power_1_5(head_m) - above_m * power_1_5(above_m)).max(0.0);
                factor * (free_m * power_1_5(head_m) + 0.8 * wings)
            };
            outflow_m3s += discharge_m3s;
            let mut largest_m = 0.0_f64;
            let mut second_m = 0.0_f64;
            for ((low_m, high_m, count), packet_m3) in CLASSES.into_iter().zip(packets_m3) {
                let packets = (discharge_m3s * STEP_S / packet_m3 + 0.5) as i32;
                for _ in 0..binomial(packets, count * packet_m3 / REFERENCE_M3, stream) {
                    let diameter_m = low_m + stream.uniform() * (high_m - low_m);
                    (largest_m, second_m) = (largest_m.max(diameter_m), second_m.max(diameter_m.min(largest_m)));
                    if is_slot && diameter_m > free_height_m {
                        narrowed_m[index] += diameter_m;
                    }
                }
            }
            if free_height_m > 0.0 && largest_m + second_m > free_m {
                raised_m[index] += largest_m;
            }
        }
    }
    stored_m3
}

/// By inversion, from one uniform draw.
fn binomial(trials: i32, chance: f64, stream: &mut Stream) -> i32 {
    if trials == 0 {
        return 0;
    }
    let mut left = stream.uniform();
    let mut mass = (1.0 - chance).powi(trials);
    let mut count = 0;
    while left > mass && count < trials {
        left -= mass;
        mass *= f64::from(trials - count) / f64::from(count + 1) * chance / (1.0 - chance);
        count += 1;
    }
    count
}

fn singly(basin: &Basin, jobs: &[Job]) -> Vec<f64> {
    let route = |mut job: Job| {
        basin.route(&mut job.state, &job.inflow, &mut job.stream, &mut ());
        job.state.stored_m3
    };
    jobs.iter().cloned().map(route).collect()
}

fn batched(basin: &Basin, jobs: &[Job]) -> Vec<f64> {
    let mut jobs = jobs.to_vec();
    basin.route_batch(&mut jobs);
    jobs.iter().map(|job| job.state.stored_m3).collect()
}

fn moments(values: &[f64]) -> Moments {
    let mut moments = Moments::default();
    for &value in values.iter() {
        moments.add(value);
    }
    moments
}

pub fn run() {
    let basin = basin();
    let curve = curve();
    let job = |index, inflow| Job { state: basin.holding(0.0), inflow, stream: Seed::new(index as u64).stream() };
    // It lasts 720 s, and is followed for 900 steps.
    let inflow = Hydrograph::new(9000.0, 25.0, 5.0).unwrap();
    let jobs: Vec<Job> = (0..EVENTS).map(|index| job(index, inflow)).collect();
    let plainly = || jobs.iter().map(|job| plain(&curve, &inflow, &mut job.stream.clone())).collect::<Vec<_>>();
    agree(moments(&plainly()), moments(&batched(&basin, &jobs)));
    assert_eq!(singly(&basin, &jobs), batched(&basin, &jobs));
    race(
        "Routing: 9,000 m3, 900 steps, with boulders",
        (EVENTS, "event"),
        &[
            ("plain loop", &plainly),
            ("one at a time", &|| singly(&basin, &jobs)),
            ("in vectors", &|| batched(&basin, &jobs)),
        ],
    );

    // The Claret's law of volumes. Half of the events find the deposit and jams of an earlier one.
    let mut draws = Seed::new(1).stream();
    let mut draw = || {
        let volume_m3 = 27_172.8 / 0.49 * (1.0 - libm::pow(draws.uniform(), 0.49));
        PeakLaw::default().hydrograph(volume_m3, None, None).unwrap()
    };
    let mut jobs: Vec<Job> = (0..EVENTS).map(|index| job(index, draw())).collect();
    basin.route_batch(&mut jobs[..EVENTS / 2]);
    for job in jobs.iter_mut() {
        job.inflow = draw();
    }
    race(
        "Routing: the Claret's mix of volumes",
        (EVENTS, "event"),
        &[("one at a time", &|| singly(&basin, &jobs)), ("in vectors", &|| batched(&basin, &jobs))],
    );
}
