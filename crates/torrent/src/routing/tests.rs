use talweg_core::random::Seed;

use super::*;
use crate::scenarios::{Hydrograph, PeakLaw};

/// (2/3) x 0.65 x sqrt(2 x 9.81).
const FACTOR: f64 = 1.919_427_0;

fn settings(step_s: f64) -> Settings {
    Settings { step_s, jam_window_s: None, duration_factor: 3.0, discharge_coefficient: 0.65 }
}

fn slot(width_m: f64, base_m: f64, top_m: f64) -> Opening {
    Opening::new(Shape::Slot, width_m, base_m, Some(top_m), None).unwrap()
}

fn slit(width_m: f64, base_m: f64) -> Opening {
    Opening::new(Shape::Slit, width_m, base_m, None, None).unwrap()
}

fn curve() -> Vec<(f64, f64)> {
    (0..=40).map(|step| f64::from(step) / 4.0).map(|m| (690.0 + m, 22_000.0 * libm::pow(m / 7.0, 1.6))).collect()
}

fn basin(points: &[(f64, f64)], boulders: bool, step_s: f64) -> Basin {
    let weir = Opening::new(Shape::Weir, 5.0, 697.0, None, Some(45.0)).unwrap();
    let classes = [(0.5, 1.0, 200.0), (1.0, 2.0, 10.0), (2.0, 3.0, 2.0)]
        .map(|(low, high, count)| BoulderClass::new(low, high, if boulders { count } else { 0.0 }, 30_000.0).unwrap());
    let openings = vec![slot(5.0, 690.0, 691.0), slot(3.0, 694.0, 695.5), weir];
    Basin::new(Storage::new(points).unwrap(), openings, classes.to_vec(), settings(step_s))
}

fn route(basin: &Basin, state: &mut BasinState, volume_m3: f64, seed: u64) -> Routed {
    let inflow = PeakLaw::default().hydrograph(volume_m3, None, None).unwrap();
    basin.route(state, &inflow, &mut Seed::new(seed).stream(), &mut ())
}

/// Curves with a pinched bottom, an empty one, and one that starts above the lowest opening.
fn awkward_curves() -> [Vec<(f64, f64)>; 3] {
    [
        vec![(690.0, 0.0), (691.5, 7.0), (692.0, 59.0), (694.0, 1674.0), (700.0, 17_493.0)],
        vec![(690.0, 0.0), (693.0, 0.0), (695.0, 4000.0), (696.0, 4000.0), (700.0, 20_000.0)],
        vec![(692.0, 0.0), (700.0, 20_000.0)],
    ]
}

#[test]
fn discharges_match_hand_working() {
    let weir = |top_m| Opening::new(Shape::Weir, 3.0, 10.0, top_m, Some(45.0)).unwrap();
    let clear = Jam::default();
    let raised = Jam { height_m: 5.0, width_m: 0.0 };
    for (opening, jam, level_m, expected) in [
        (slit(3.0, 10.0), clear, 14.0, 3.0 * 8.0),
        (slot(3.0, 10.0, 15.0), clear, 14.0, 3.0 * 8.0),
        (slot(3.0, 10.0, 15.0), Jam { height_m: 0.0, width_m: 0.5 }, 19.0, 2.5 * (27.0 - 8.0)),
        (slot(3.0, 10.0, 15.0), raised, 19.0, 0.0),
        (weir(None), clear, 14.0, 3.0 * 8.0 + 0.8 * 32.0),
        (weir(None), raised, 19.0, 13.0 * 8.0 + 0.8 * 32.0),
        (weir(Some(15.0)), clear, 19.0, 3.0 * 27.0 + 0.8 * (243.0 - 32.0)),
        (weir(Some(12.0)), raised, 19.0, 7.0 * 8.0),
    ] {
        // FACTOR has eight digits.
        assert!((opening.rating(jam, 0.65).discharge_m3s(level_m) / FACTOR - expected).abs() < 1e-4, "{opening:?}");
    }
}

#[test]
fn jams_follow_the_two_conditions() {
    let jam = |opening: Opening, height_m, diameters: &[f64]| {
        let jam = opening.jam(Jam { height_m, width_m: 0.0 }, diameters.iter().copied(), 0.5);
        (jam.height_m, jam.width_m)
    };
    assert_eq!(jam(slit(3.0, 0.0), 0.0, &[1.0, 1.5, 1.25]), (0.0, 0.0));
    assert_eq!(jam(slit(3.0, 0.0), 1.0, &[1.25, 0.5, 2.0]), (3.0, 0.0));
    assert_eq!(jam(slot(5.0, 0.0, 2.0), 0.0, &[1.5]), (0.0, 0.0));
    assert_eq!(jam(slot(5.0, 0.0, 2.0), 1.0, &[1.5, 0.75]), (1.0, 1.5));
    assert_eq!(jam(slot(3.0, 0.0, 2.0), 0.0, &[2.75]), (0.0, 3.0));
    assert_eq!(jam(slot(3.0, 0.0, 2.0), 0.0, &[1.75, 1.5]), (2.0, 0.0));
}

#[test]
fn draining_matches_the_closed_form_at_second_order() {
    // A dh/dt = -k w h^1.5 gives h = (h0^-0.5 + k w t / 2A)^-2; here A = 2000, w = 3, h0 = 4 and t = 601.5.
    let exact_m3 = 2000.0 / (0.5 + FACTOR * 3.0 * 601.5 / 4000.0_f64).powi(2);
    let error = |step_s| {
        let storage = Storage::new(&[(0.0, 0.0), (1.0, 2000.0)]).unwrap();
        let basin = Basin::new(storage, vec![slit(3.0, 0.0)], Vec::new(), settings(step_s));
        let mut state = BasinState { stored_m3: 8000.0, jams: vec![Jam::default()] };
        let trickle = Hydrograph::new(200.5e-9, 2e-9, 5.0).unwrap();
        basin.route(&mut state, &trickle, &mut Seed::new(1).stream(), &mut ());
        (state.stored_m3 / exact_m3 - 1.0).abs()
    };
    // The step is about a hundredth of the time scale, so a second-order error is below 1e-4.
    assert!(error(2.0) < 1e-4 && (3.5..4.5).contains(&(error(2.0) / error(1.0))), "{} {}", error(2.0), error(1.0));
}

#[test]
fn mass_is_conserved_from_event_to_event() {
    for (seed, points) in awkward_curves().into_iter().chain([curve()]).cycle().take(24).enumerate() {
        let basin = basin(&points, true, 2.0);
        let mut state = basin.holding(0.0);
        for volume_m3 in [3.0, 900.0, 19_000.0, 50_000.0, 200.0] {
            let supplied_m3 = state.stored_m3 + volume_m3;
            let routed = route(&basin, &mut state, volume_m3, seed as u64);
            assert!(((state.stored_m3 + routed.released_m3) / supplied_m3 - 1.0).abs() < 1e-9);
            assert!(routed.released_m3 >= 0.0 && (0.0..=routed.max_stored_m3).contains(&state.stored_m3));
        }
    }
}

#[test]
fn a_batch_gives_the_bits_of_single_events_at_any_width() {
    let mut jammed = 0;
    for (case, points) in awkward_curves().into_iter().chain([curve(), curve(), curve()]).enumerate() {
        let mut basin = basin(&points, case != 4, [2.0, 3.7][case % 2]);
        basin.settings.jam_window_s = [None, None, Some(0.7), None, None, Some(5.3)][case];
        let mut draws = Seed::new(case as u64).stream();
        // More jobs than lanes, fewer than a vector, and none. The later rounds find the jams of the earlier.
        let mut states = vec![basin.holding(0.0); 70];
        states[1] = basin.holding(9000.0);
        for count in [70, 45, 3, 0] {
            let job = |state: &BasinState| {
                let volume_m3 = libm::pow(60_000.0, draws.uniform().sqrt());
                let peak_s = (draws.uniform() < 0.2).then_some(0.0);
                let inflow = PeakLaw::default().hydrograph(volume_m3, None, peak_s).unwrap();
                Job { state: state.clone(), inflow, stream: Seed::new(draws.index(1 << 30) as u64).stream() }
            };
            let mut alone: Vec<Job> = states[..count].iter().map(job).collect();
            let mut wide = alone.clone();
            let mut narrow = alone.clone();
            let route = |job: &mut Job| basin.route(&mut job.state, &job.inflow, &mut job.stream, &mut ());
            let expected: Vec<Routed> = alone.iter_mut().map(route).collect();
            assert_eq!(basin.route_batch(&mut wide), expected);
            assert_eq!(pulp::Arch::Scalar.dispatch(batch::BatchKernel { basin: &basin, jobs: &mut narrow }), expected);
            // The streams too must be left at the same draw.
            assert_eq!(format!("{wide:?} {narrow:?}"), format!("{alone:?} {alone:?}"));
            for (state, job) in states.iter_mut().zip(alone) {
                *state = job.state;
            }
        }
        jammed += states.iter().filter(|state| state.jams[0] != Jam::default()).count();
    }
    assert!(jammed > 50, "{jammed}");
}

#[test]
fn halving_the_step_moves_results_by_under_one_percent() {
    for points in awkward_curves().into_iter().chain([curve()]) {
        for volume_m3 in [200.0, 2000.0, 9000.0, 49_000.0] {
            let [coarse, fine] = [2.0, 1.0].map(|step_s| {
                let basin = basin(&points, false, step_s);
                let mut state = basin.holding(0.0);
                let routed = route(&basin, &mut state, volume_m3, 1);
                assert!(routed.peak_out_m3s <= 0.0188 * libm::pow(volume_m3, 0.79));
                [
                    routed.peak_out_m3s,
                    routed.max_stored_m3,
                    routed.released_m3,
                    routed.max_level_m - 690.0,
                    state.stored_m3,
                ]
            });
            // A volume can be zero, hence the litre.
            let close = coarse.iter().zip(fine).all(|(coarse, fine)| (coarse - fine).abs() <= 0.01 * fine + 1e-3);
            assert!(close, "{volume_m3} m3 on {points:?}: {coarse:?} against {fine:?}");
        }
    }
}

#[test]
fn skipping_gives_the_binomial_law() {
    // Boulders of 1 m that fill 0.3 of the volume, in 7 packets a step: mean 2.1 and variance 1.47.
    let class = BoulderClass::new(0.5, 1.5, 300.0, 1000.0 * std::f64::consts::PI / 6.0).unwrap();
    let mut stream = Seed::new(4).stream();
    let mut gap = class.gap(&mut stream);
    let mut sum = 0.0;
    let mut squares = 0.0;
    for _ in 0..100_000 {
        gap -= class.packets(3.5);
        let count = std::iter::from_fn(|| class.arrival(&mut gap, &mut stream)).count() as f64;
        sum += count / 1e5;
        squares += count * count / 1e5;
    }
    // Four standard errors.
    assert!((sum - 2.1).abs() < 0.016 && (squares - sum * sum - 1.47).abs() < 0.026, "{sum} {squares}");
}

#[test]
fn a_window_of_one_step_is_the_default() {
    let by_default = basin(&curve(), true, 2.0);
    let mut stated = by_default.clone();
    stated.settings.jam_window_s = Some(2.0);
    // It is followed for a whole number of steps, so none is cut short.
    let inflow = Hydrograph::new(20_000.0, 50.0, 5.0).unwrap();
    for seed in 0..20 {
        let [by_default, stated] = [&by_default, &stated].map(|basin| {
            let mut state = basin.holding(0.0);
            (basin.route(&mut state, &inflow, &mut Seed::new(seed).stream(), &mut ()), state)
        });
        assert_eq!(by_default, stated);
    }
}

#[test]
fn the_chance_of_a_jam_follows_the_window_and_not_the_step() {
    // A lake too large to fall passes 3 x 8 x FACTOR = 46.07 m3/s through a slit of 3 m, for 24 s. Any two boulders
    // of 2 m jam it. A window of n packets is safe with the binomial chance of none or one.
    const EVENTS: u64 = 20_000;
    let chance = 0.02_f64;
    let packet_m3 = std::f64::consts::PI / 6.0 * 8.0;
    let class = BoulderClass::new(2.0, 2.0, chance, packet_m3).unwrap();
    let trickle = Hydrograph::new(4.0, 1.0, 1.0).unwrap();
    for (window_s, packets, windows) in [(2.0, 22, 12), (0.7, 8, 34), (3.3, 36, 7)] {
        let safe = (1.0 - chance).powi(packets) + f64::from(packets) * chance * (1.0 - chance).powi(packets - 1);
        let expected = safe.powi(windows);
        for step_s in [4.0, 1.7, 0.5] {
            let settings = Settings { jam_window_s: Some(window_s), ..settings(step_s) };
            let lake = Storage::new(&[(0.0, 0.0), (1.0, 1e9)]).unwrap();
            let basin = Basin::new(lake, vec![slit(3.0, 0.0)], vec![class], settings);
            let job =
                |seed| Job { state: basin.filled_to(4.0, 0.0), inflow: trickle, stream: Seed::new(seed).stream() };
            let mut jobs: Vec<Job> = (0..EVENTS).map(job).collect();
            basin.route_batch(&mut jobs);
            let found = jobs.iter().filter(|job| job.state.jams[0] == Jam::default()).count() as f64 / EVENTS as f64;
            // Four standard errors.
            assert!((found - expected).abs() < 0.014, "{window_s} s in steps of {step_s} s: {found}, not {expected}");
        }
    }
}

#[test]
fn with_a_window_the_deposit_converges_as_the_step_shrinks() {
    let mean_deposit_m3 = |step_s, jam_window_s| {
        let mut basin = basin(&curve(), true, step_s);
        basin.settings.jam_window_s = jam_window_s;
        let inflow = PeakLaw::default().hydrograph(9000.0, None, None).unwrap();
        let job = |seed| Job { state: basin.holding(0.0), inflow, stream: Seed::new(seed).stream() };
        let mut jobs: Vec<Job> = (0..2000).map(job).collect();
        basin.route_batch(&mut jobs);
        jobs.iter().map(|job| job.state.stored_m3).sum::<f64>() / 2000.0
    };
    let change = |window_s| (mean_deposit_m3(4.0, window_s) / mean_deposit_m3(0.5, window_s) - 1.0).abs();
    // The standard error of each mean is 1 to 2 %, and the two share their random numbers.
    for window_s in [2.0, 1.3] {
        assert!(change(Some(window_s)) < 0.02, "{}", change(Some(window_s)));
    }
    assert!(change(None) > 0.05, "{}", change(None));
}

#[test]
fn an_initial_deposit_stays_in_place() {
    let basin = basin(&curve(), false, 2.0);
    for stored_m3 in [300.0, 2200.0, 10_000.0, 20_000.0, 25_000.0] {
        let mut state = basin.holding(stored_m3);
        route(&basin, &mut state, 200.0, 1);
        assert!(state.stored_m3 >= stored_m3);
    }
}

#[test]
fn a_storage_curve_may_come_from_the_top_down_and_start_just_above_zero() {
    let storage = Storage::new(&[(12.0, 900.0), (11.0, 300.0), (10.0, 0.006)]).unwrap();
    assert_eq!([10.0, 10.5, 11.5].map(|level_m| storage.volume_m3(level_m)), [0.0, 150.0, 600.0]);
    assert_eq!(Storage::new(&[(12.0, 900.0), (11.0, 300.0)]).unwrap_err().row, Some(1));
}

#[test]
fn an_open_top_at_the_base_never_jams() {
    let opening = Opening::new(Shape::Slit, 2.0, 5.0, Some(5.0), None).unwrap();
    assert_eq!(opening.jam(Jam::default(), [3.0, 2.5].into_iter(), 0.5), Jam::default());
    assert_eq!(opening.jammed_percent(Jam::default()), (None, 0.0));
}

#[test]
fn bad_geometry_is_refused() {
    assert_eq!(Storage::new(&[(0.0, 0.0), (2.0, 5.0), (1.0, 9.0)]).unwrap_err().row, Some(1));
    assert_eq!(Storage::new(&[(0.0, 0.0), (1.0, 5.0), (2.0, 4.0), (3.0, 9.0)]).unwrap_err().row, Some(2));
    assert!(Storage::new(&[(0.0, 0.0)]).is_err());
    assert!(Opening::new(Shape::Slot, 2.0, 5.0, None, None).is_err());
    assert!(Opening::new(Shape::Slot, 2.0, 5.0, Some(1.0), None).is_err());
    assert!(BoulderClass::new(50.0, 100.0, 200.0, 30_000.0).is_err());
}
