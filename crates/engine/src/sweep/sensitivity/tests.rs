use std::f64::consts::PI;

use talweg_core::random::Seed;

use super::design::Levels;
use super::{design, indices, noise, pareto};

const SEED: Seed = Seed::new(3);

#[test]
fn sobol_indices_of_the_ishigami_function_match_the_closed_form() {
    let (a, b) = (7.0, 0.1);
    let ishigami = |point: &Vec<f64>| {
        let [x, y, z] = [0, 1, 2].map(|axis| PI * (2.0 * point[axis] - 1.0));
        Some(x.sin() + a * y.sin().powi(2) + b * z.powi(4) * x.sin())
    };
    let (of_x, of_y, of_xz) =
        (0.5 * (1.0 + b * PI.powi(4) / 5.0).powi(2), a * a / 8.0, b * b * PI.powi(8) * 8.0 / 225.0);
    let exact = [[of_x, of_x + of_xz], [of_y, of_y], [0.0, of_xz]];
    let results: Vec<_> = design::saltelli(2048, 3, SEED).iter().map(ishigami).collect();
    for (axis, exact) in exact.into_iter().enumerate() {
        for (found, exact) in indices::sobol(&results, 3, axis, SEED).estimates.into_iter().zip(exact) {
            let (found, exact) = (found.unwrap(), exact / (of_x + of_y + of_xz));
            // Plain Monte Carlo has a standard error near 0.02 here, and a Sobol sequence does better.
            assert!((found.value - exact).abs() < 0.02, "axis {axis}: {found:?} for {exact}");
            assert!(found.low < exact && exact < found.high);
        }
    }
}

#[test]
fn morris_gives_the_slopes_of_a_plane_and_skips_failed_points() {
    let (points, moves) = design::morris(
        20,
        &[Levels::Numbers(Levels::RANGE_PLACES.to_vec()), Levels::Numbers(vec![0.0, 0.1, 1.0])],
        SEED,
    );
    let plane = |point: &Vec<usize>| Some(5.0 + 2.0 * point[0] as f64 / 3.0 - 7.0 * [0.0, 0.1, 1.0][point[1]]);
    let mut results: Vec<_> = points.iter().map(plane).collect();
    results[1] = None;
    let found = indices::morris(&moves, &results, 1, SEED);
    assert_eq!(found.samples, 19);
    for (found, exact) in found.estimates.iter().zip([7.0, -7.0, 0.0]) {
        // Only rounding separates them.
        assert!((found.unwrap().value - exact).abs() < 1e-12);
    }
}

#[test]
fn a_constant_or_missing_result_has_no_index() {
    for result in [Some(0.1), None] {
        assert!(indices::sobol(&[result; 30], 1, 0, SEED).estimates.iter().all(Option::is_none));
        assert_eq!(indices::main_effect(&[0, 1, 1], &[result; 3]).1, None);
    }
}

#[test]
fn only_rounding_is_levelled() {
    let levelled = |results: &[f64]| {
        noise::without_rounding(&results.iter().copied().map(Some).collect::<Vec<_>>())
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
    };
    assert_eq!(levelled(&[0.1 + 0.2, 0.7, 0.3]), [0.3, 0.7, 0.3]);
    assert_eq!(levelled(&[0.1 + 0.2 - 0.3, 0.0, 0.7 + 0.1 - 0.8]), [0.0; 3]);
    for meant in [[1e-20, 3e-20], [1e9, 1e9 + 0.001]] {
        assert_eq!(levelled(&meant), meant);
    }
}

#[test]
fn a_main_effect_splits_the_variance() {
    // The class means 2 and 8 vary by 9, and the results by 9 + 1.
    let (means, share) = indices::main_effect(&[0, 0, 2, 2, 1], &[Some(1.0), Some(3.0), Some(7.0), Some(9.0), None]);
    assert_eq!((means, share), (vec![Some(2.0), None, Some(8.0)], Some(0.9)));
}

#[test]
fn a_latin_hypercube_fills_every_slice() {
    let points = design::latin_hypercube(17, 3, SEED);
    for axis in 0..3 {
        let mut slices: Vec<usize> = points.iter().map(|point| (point[axis] * 17.0) as usize).collect();
        slices.sort_unstable();
        assert!(slices.into_iter().eq(0..17));
    }
}

#[test]
fn the_front_agrees_with_its_definition() {
    let mut stream = SEED.stream();
    for _ in 0..50 {
        let losses: Vec<(f64, f64)> = (0..30).map(|_| (stream.index(8) as f64, stream.index(8) as f64)).collect();
        let is_beaten =
            |own: &(f64, f64)| losses.iter().any(|other| other != own && other.0 <= own.0 && other.1 <= own.1);
        let expected: Vec<bool> = losses.iter().map(|own| !is_beaten(own)).collect();
        assert_eq!(pareto::front(&losses.iter().copied().map(Some).collect::<Vec<_>>()), expected);
    }
}

#[test]
fn prim_finds_known_boxes_among_idle_parameters() {
    use super::prim::{Axis, Cut, boxes};
    for seed in 0..10 {
        let points = super::design::latin_hypercube(2000, 5, Seed::new(seed));
        let axis = |axis: usize, count: f64, is_ordered| Axis {
            levels: points.iter().map(|point| (point[axis] * count) as usize).collect(),
            is_ordered,
        };
        let axes = [
            axis(0, 100.0, true),
            axis(1, 100.0, true),
            axis(2, 100.0, true),
            axis(3, 100.0, true),
            axis(4, 3.0, false),
        ];
        let level = |axis: usize, point: usize| axes[axis].levels[point];
        let is_in =
            |point: usize| (20..=69).contains(&level(0, point)) && level(1, point) >= 40 && level(4, point) != 1;
        let found = boxes(&axes, &(0..2000).map(is_in).collect::<Vec<_>>());
        let known = [(0, Cut::Below(20)), (0, Cut::Above(69)), (1, Cut::Below(40)), (4, Cut::Level(1))];
        assert!(found.len() == 1 && found[0].cuts.len() == 4, "seed {seed}: {:?}", found[0].cuts);
        assert!(known.iter().all(|cut| found[0].cuts.contains(cut)), "seed {seed}: {:?}", found[0].cuts);
        assert_eq!((found[0].density, found[0].coverage), (1.0, 1.0));

        // Two ends of one axis need two boxes, which hold 30 and 15 of its 45 levels.
        let found = boxes(&axes, &(0..2000).map(|point| !(30..85).contains(&level(2, point))).collect::<Vec<_>>());
        let told: Vec<_> = found.iter().map(|region| (region.cuts.clone(), region.coverage)).collect();
        assert_eq!(told, [(vec![(2, Cut::Above(29))], 2.0 / 3.0), (vec![(2, Cut::Below(85))], 1.0 / 3.0)]);
    }
}

#[test]
fn a_pair_is_unbeaten_as_the_definition_says() {
    let mut stream = Seed::new(3).stream();
    for _ in 0..200 {
        let mut draw = || (0..6).map(|_| Some((stream.index(5) as f64, stream.index(5) as f64))).collect::<Vec<_>>();
        let (losses, rivals) = (draw(), draw());
        let stands = |own: &(f64, f64)| {
            !rivals.iter().flatten().any(|rival| rival.0 <= own.0 && rival.1 <= own.1 && rival != own)
        };
        assert_eq!(super::pareto::unbeaten(&losses, &rivals), losses.iter().flatten().map(stands).collect::<Vec<_>>());
    }
}
