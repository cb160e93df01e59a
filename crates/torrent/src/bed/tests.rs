use talweg_core::quantity::{NonNegative, Probability};
use talweg_core::random::Seed;

use super::fast_laws::{FastLaw, Roots, depth_factor};
use super::*;

mod evofond;
mod plain;

const FLOOD: Flood = Flood { peak_m3s: 6.0, peak_s: 1800.0, end_s: 3600.0, sediment_m3: None };
const LAWS: [TransportLaw; 3] = [TransportLaw::Rickenmann, TransportLaw::MeyerPeterMuller, TransportLaw::Meunier];

fn transport(law: TransportLaw) -> Transport {
    Transport::new(law, Sediment { d50_m: Some(0.037), d90_m: Some(0.09), ..Sediment::default() }).unwrap()
}

fn point(x_m: f64, z_m: f64) -> Point {
    Point { x_m, z_m, width_m: 8.0, floor_m: z_m - 5.0 }
}

fn dam(x_m: f64) -> DamSite {
    DamSite { x_m, sill_m: None }
}

fn reach(profile: &[Point], dams: &[DamSite], spacing_m: f64, law: TransportLaw, supply: Supply) -> Reach {
    Reach::new(Grid::new(profile, dams, Some(spacing_m)).unwrap(), transport(law), supply)
}

/// 300 m at 8 %.
fn straight() -> [Point; 2] {
    [point(0.0, 1024.0), point(300.0, 1000.0)]
}

/// 8 %, with steps of 3 m at 40 and 70 m.
fn stepped() -> [Point; 6] {
    [(0.0, 100.0), (40.0, 96.8), (40.0, 93.8), (70.0, 91.4), (70.0, 88.4), (110.0, 85.2)].map(|(x, z)| point(x, z))
}

fn flooded(reach: &Reach, floods: usize) -> Bed<'_> {
    let mut bed = Bed::new(reach);
    for _ in 0..floods {
        bed.pass(&FLOOD, &mut |_, _| {}).unwrap();
    }
    bed
}

fn lowering_m(reach: &Reach, bed: &Bed<'_>, x_m: f64) -> f64 {
    let node = reach.grid.nodes.iter().position(|node| (node.x_m - x_m).abs() < 1e-9).unwrap();
    reach.grid.nodes[node].z_m - bed.level_m(node)
}

#[test]
fn laws_match_hand_working() {
    // With q = 2 m2/s, S = 0.04 and d50 = 0.04 m. The working has five digits.
    let is_near = |found: f64, expected: f64| (found / expected - 1.0).abs() < 1e-4;
    // q_c = 0.065 x 2.3078 x 3.1321 x 0.008 x 36.787 = 0.13827, and q_s = 1.5 x 1.86173 x 0.008.
    assert!(is_near(laws::rickenmann_m2_per_s(2.0, 0.04, 0.04, None), 0.022341));
    // With d90 = 32 d30, the coefficient is 3.1 × 2 / 2.11946 = 2.92527, in place of 1.5.
    assert!(is_near(laws::rickenmann_m2_per_s(2.0, 0.04, 0.04, Some(32.0)), 0.043569));
    // d90 = 1/64 m gives K' = 52. With K = 13, h = (2 / 2.6)^0.6 = 0.85435 m and θ = 0.51779, of which an eighth
    // acts on the grains. So q_s = 8 x 0.032186 x 0.017723^1.5.
    let roughness = laws::Roughness::new(1.0 / 64.0, Some(13.0));
    assert!(is_near(laws::meyer_peter_muller_m2_per_s(2.0, 0.04, 0.04, roughness), 6.0753e-4));
    assert!(is_near(laws::meunier_m2_per_s(2.0, 0.04), 0.02016));
}

#[test]
fn fast_laws_agree_with_the_printed_ones() {
    let with_fast_path: Vec<_> =
        LAWS.map(transport).into_iter().filter_map(|own| Some((own, FastLaw::of(&own)?))).collect();
    assert!(!with_fast_path.is_empty());
    for (printed, fast) in with_fast_path {
        for slope in [-0.1, 0.0, 0.001, 0.004, 0.02, 0.08, 0.3, 1.0, 3.0] {
            for discharge_m3s in [0.3, 6.0, 400.0] {
                let found = fast.at(discharge_m3s).capacity(Roots::of(slope), 7.0, depth_factor(7.0));
                let expected = printed.capacity(discharge_m3s, 7.0, slope);
                // The series is good to 1e-5, and taking off the threshold magnifies that a little.
                let gap_m3s = (found.carried_m3s - expected.carried_m3s).abs();
                assert!(gap_m3s <= 3e-5 * expected.carried_m3s, "{fast:?} at {slope}: {found:?}, not {expected:?}");
                assert!(found.per_slope_m3s >= (1.0 - 3e-5) * expected.per_slope_m3s, "its step must be no longer");
            }
        }
    }
}

#[test]
fn a_law_moves_the_bed_alike_with_and_without_its_fast_path() {
    for law in LAWS {
        let fast = reach(&stepped(), &[dam(40.0), dam(70.0)], 5.0, law, Supply::Slope(NonNegative::of(0.03)));
        let printed = fast.clone().with_printed_law();
        let [found, expected] = [&fast, &printed].map(|reach| flooded(reach, 3));
        // The two take different time steps, whose error is a few millimetres where the bed moves by a metre or two.
        for node in 0..fast.grid.nodes.len() {
            assert!((found.level_m(node) - expected.level_m(node)).abs() < 5e-3, "{law:?} at node {node}");
        }
        assert!(expected.eroded_m3() > 100.0);
    }
}

#[test]
fn levels_are_those_of_the_plain_scheme() {
    // The thin layer is dug to its floor.
    for (layer_m, standing) in [(5.0, [true, true]), (5.0, [true, false]), (0.4, [false, true])] {
        let profile = stepped().map(|point| Point { floor_m: point.z_m - layer_m, ..point });
        let reach = reach(&profile, &[dam(40.0), dam(70.0)], 5.0, TransportLaw::Rickenmann, Supply::ClearWater);
        let mut bed = Bed::new(&reach);
        let mut levels_m = Vec::from_iter(reach.grid.nodes.iter().map(|node| node.z_m));
        for (dam, &stands) in standing.iter().enumerate() {
            bed.set_standing(dam, stands);
        }
        for _ in 0..3 {
            bed.pass(&FLOOD, &mut |_, _| {}).unwrap();
            plain::pass(&reach.grid, &standing, 0.037, &FLOOD, &mut levels_m);
        }
        // The series is good to 1e-5, and the bed moves by a few metres.
        assert!(levels_m.iter().enumerate().all(|(node, level_m)| (bed.level_m(node) - level_m).abs() < 1e-4));
        assert!(bed.eroded_m3() > 100.0);
    }
}

#[test]
fn any_width_of_vector_gives_the_same_bits() {
    for (law, spacing_m) in LAWS.into_iter().flat_map(|law| [4.0, 5.0, 7.0, 40.0].map(|spacing_m| (law, spacing_m))) {
        let profile = stepped().map(|point| Point { floor_m: point.z_m - 0.5, ..point });
        let reach = reach(&profile, &[dam(40.0), dam(70.0)], spacing_m, law, Supply::Slope(NonNegative::of(0.03)));
        let mut wide = Bed::new(&reach);
        let mut narrow = Bed::new(&reach);
        let kernel = evolution::FloodKernel { bed: &mut narrow, flood: &FLOOD, observe: &mut |_, _| {} };
        assert_eq!(wide.pass(&FLOOD, &mut |_, _| {}).unwrap(), pulp::Arch::Scalar.dispatch(kernel).unwrap());
        assert!((0..reach.grid.nodes.len()).all(|node| wide.level_m(node) == narrow.level_m(node)));
    }
}

#[test]
fn flood_that_overflows_the_numbers_is_refused() {
    for (law, supply) in LAWS.into_iter().flat_map(|law| [(law, Supply::ClearWater), (law, Supply::Capacity)]) {
        let reach = reach(&stepped(), &[dam(40.0), dam(70.0)], 5.0, law, supply);
        for flood in [Flood { peak_m3s: f64::MAX, ..FLOOD }, Flood { sediment_m3: Some(f64::MAX), ..FLOOD }] {
            assert!(Bed::new(&reach).pass(&flood, &mut |_, _| {}).is_err(), "{law:?} {flood:?}");
        }
    }
}

#[test]
fn straight_reach_loses_what_its_outlet_carries() {
    // Over a triangle, the excess over Q_c = 8 * 0.05660 m3/s adds up to 1800 (6 - Q_c)^2 / 6 = 9232 m3.
    // Times 1.5 * 0.08^1.5 / 0.75, that is 417.8 m3. The slices allow 0.1 %.
    let reach = reach(&straight(), &[], 5.0, TransportLaw::Rickenmann, Supply::ClearWater);
    let bed = flooded(&reach, 1);
    assert!((bed.eroded_m3() / 417.8 - 1.0).abs() < 1e-3, "{}", bed.eroded_m3());
    // Evofond's values on the same nodes. Its scheme differs, so they agree only to a tenth of a metre.
    for (x_m, evofond_m) in [(20.0, 0.91), (60.0, 0.17)] {
        let found_m = lowering_m(&reach, &bed, x_m);
        assert!((found_m - evofond_m).abs() < 0.1, "{found_m} m at {x_m} m");
    }
}

#[test]
fn small_overfeeding_spreads_as_linear_diffusion() {
    // With Qs = k Q S^2, a small extra supply e Qs diffuses over a "time" T = 2 k S W / B, with W the
    // volume of water. The inlet then rises by e S sqrt(T / pi) (Carslaw and Jaeger's constant flux).
    let extra = 1e-3;
    let slope = 0.08;
    let water_m3 = 10_800.0;
    let supply = Supply::Concentration(Probability::of(8.2 * slope * slope * (1.0 + extra)));
    let reach = reach(&straight(), &[], 2.5, TransportLaw::Meunier, supply);
    let expected_m = extra * slope * (2.0 * 8.2 * slope * water_m3 / 8.0 / std::f64::consts::PI).sqrt();
    let found_m = -lowering_m(&reach, &flooded(&reach, 1), 0.0);
    // The terms left out are of the order of `extra`, and of (2.5 m)^2 / T.
    assert!((found_m / expected_m - 1.0).abs() < 2e-3, "{found_m} against {expected_m}");
}

#[test]
fn reach_fed_at_capacity_does_not_move() {
    for law in LAWS {
        for supply in [Supply::Capacity, Supply::Slope(NonNegative::of(0.08))] {
            let reach = reach(&stepped(), &[dam(40.0), dam(70.0)], 5.0, law, supply);
            let bed = flooded(&reach, 3);
            for (node, surveyed) in reach.grid.nodes.iter().enumerate() {
                assert!((bed.level_m(node) - surveyed.z_m).abs() < 1e-10, "{law:?} at node {node}");
            }
        }
    }
}

#[test]
fn levels_converge_at_second_order() {
    let toe_m = |spacing_m: f64| {
        let reach = reach(&stepped(), &[dam(40.0), dam(70.0)], spacing_m, TransportLaw::Rickenmann, Supply::ClearWater);
        lowering_m(&reach, &flooded(&reach, 1), 40.0)
    };
    let [coarse, medium, fine] = [5.0, 2.5, 1.25].map(toe_m);
    // Halving the spacing should divide the error by 4. First order would give 2.
    assert!((coarse - medium) / (medium - fine) > 3.0, "{coarse}, {medium}, {fine}");
    assert!((coarse - fine).abs() < 0.02 && fine > 0.5);
}

#[test]
fn rough_reaches_conserve_sediment_and_keep_their_floor() {
    for case in 0..30 {
        let mut stream = Seed::new(11).item(case).stream();
        let mut x_m = 0.0;
        let mut z_m = 2000.0;
        let mut next = |_| {
            x_m += 3.0 + 8.0 * stream.uniform();
            z_m -= 2.0 * stream.uniform() - 0.4;
            Point { x_m, z_m, width_m: 4.0 + 10.0 * stream.uniform(), floor_m: z_m - stream.index(3) as f64 }
        };
        let profile: Vec<Point> = (0..25).map(&mut next).collect();
        let raised = DamSite { x_m: profile[16].x_m, sill_m: Some(profile[16].z_m + 2.0) };
        let grid = Grid::new(&profile, &[raised, dam(profile[7].x_m + 1.0)], None).unwrap();
        let reach = Reach::new(grid, transport(LAWS[case as usize % 3]), Supply::ClearWater);
        let mut bed = Bed::new(&reach);
        let mut lost_m3 = 0.0;
        let mut moved_m3 = 0.0;
        for flood in 0..3 {
            bed.set_standing(0, flood != 1);
            let sediment_m3 = 500.0 * stream.uniform();
            let mut above_floor = |_, bed: &Bed<'_>| {
                assert!(reach.grid.nodes.iter().enumerate().all(|(node, at)| bed.level_m(node) >= at.floor_m - 1e-9));
            };
            let budget = bed.pass(&Flood { sediment_m3: Some(sediment_m3), ..FLOOD }, &mut above_floor).unwrap();
            assert!((budget.supplied_m3 / sediment_m3 - 1.0).abs() < 1e-12);
            lost_m3 += budget.exported_m3 - budget.supplied_m3;
            moved_m3 += budget.exported_m3 + budget.supplied_m3;
        }
        assert!((bed.eroded_m3() - lost_m3).abs() < 1e-12 * moved_m3, "case {case}");
    }
}

#[test]
fn thin_layer_is_all_that_erodes() {
    let profile = straight().map(|point| Point { floor_m: point.z_m - 0.01, ..point });
    let reach = reach(&profile, &[], 5.0, TransportLaw::Rickenmann, Supply::ClearWater);
    // The last half cell belongs to the base level.
    assert!((flooded(&reach, 1).eroded_m3() - 297.5 * 8.0 * 0.01).abs() < 1e-6);
}

#[test]
fn empty_dam_passes_nothing_until_it_is_full() {
    let high = DamSite { x_m: 295.0, sill_m: Some(1006.0) };
    let profile = straight().map(|point| Point { floor_m: point.z_m, ..point });
    let reach = reach(&profile, &[high], 5.0, TransportLaw::Rickenmann, Supply::Capacity);
    let mut bed = Bed::new(&reach);
    let exported: Vec<f64> = (0..12).map(|_| bed.pass(&FLOOD, &mut |_, _| {}).unwrap().exported_m3).collect();
    // A level fill holds 8 * 5.6^2 / (2 * 0.08) = 1570 m3, which is more than three floods bring.
    assert!(exported[..3] == [0.0; 3] && exported[11] > 10.0, "{exported:?}");
}

#[test]
fn losing_a_dam_lowers_the_toe_of_the_one_above() {
    let reach = reach(&stepped(), &[dam(40.0), dam(70.0)], 5.0, TransportLaw::Rickenmann, Supply::ClearWater);
    let mut bed = flooded(&reach, 10);
    // Held by the sill 30 m downstream, the toe cannot fall by more than 30 m * 8 %.
    assert!((1.5..2.4).contains(&lowering_m(&reach, &bed, 40.0)));
    bed.set_standing(1, false);
    for _ in 0..10 {
        bed.pass(&FLOOD, &mut |_, _| {}).unwrap();
    }
    assert!((lowering_m(&reach, &bed, 40.0) - 5.0).abs() < 1e-9);
    bed.set_standing(1, true);
    let held_m = lowering_m(&reach, &bed, 65.0);
    bed.pass(&FLOOD, &mut |_, _| {}).unwrap();
    assert!(lowering_m(&reach, &bed, 65.0) <= held_m);
}

#[test]
fn surveyed_face_of_a_dam_is_made_upright() {
    let mut leaning = stepped();
    leaning[2].x_m = 40.3;
    for x_m in [40.0, 40.1, 40.3] {
        let grid = Grid::new(&leaning, &[dam(70.0), dam(x_m)], None).unwrap();
        let sill = grid.sills[1];
        assert_eq!((sill.level_m, grid.nodes[sill.node]), (96.8, point(x_m, 93.8)));
        assert_eq!(grid.nodes.len(), 4);
    }
}

#[test]
fn a_survey_gives_one_bed_in_any_direction_and_with_a_toe_before_its_sill() {
    let levels = |profile: &[Point], chainage_m: &dyn Fn(f64) -> f64| {
        let profile: Vec<Point> = profile.iter().map(|point| Point { x_m: chainage_m(point.x_m), ..*point }).collect();
        let dams = [40.0, 70.0].map(|x_m| dam(chainage_m(x_m)));
        let reach = reach(&profile, &dams, 5.0, TransportLaw::Rickenmann, Supply::ClearWater);
        let bed = flooded(&reach, 2);
        Vec::from_iter(bed.profile(&Bed::new(&reach)).map(|station| (chainage_m(station.x_m), station.z_m)))
    };
    let expected = levels(&stepped(), &|x_m| x_m);
    for order in [[0, 1, 2, 3, 4, 5], [5, 4, 3, 2, 1, 0], [0, 2, 1, 3, 4, 5], [5, 3, 4, 2, 1, 0]] {
        let profile = order.map(|row| stepped()[row]);
        // Whole metres are mirrored exactly, so the bits are the same.
        assert_eq!(levels(&profile, &|x_m| x_m), expected);
        assert_eq!(levels(&profile, &|x_m| 110.0 - x_m), expected);
    }
}

#[test]
fn faults_name_their_row() {
    let fault = |profile: &[Point], dams: &[DamSite]| match Grid::new(profile, dams, None).unwrap_err() {
        Fault::Profile(invalid) => ("profile", invalid.row),
        Fault::Dams(invalid) => ("dams", invalid.row),
    };
    assert_eq!(fault(&[point(0.0, 9.0), point(9.0, 8.0), point(7.0, 7.0)], &[]), ("profile", Some(2)));
    assert_eq!(fault(&[point(0.0, 9.0), Point { floor_m: 8.5, ..point(9.0, 8.0) }], &[]), ("profile", Some(1)));
    assert_eq!(fault(&[], &[]), ("profile", None));
    assert_eq!(fault(&stepped(), &[dam(40.0)]), ("profile", Some(4)));
    assert_eq!(fault(&straight(), &[dam(40.0), dam(300.0)]), ("dams", Some(1)));
    assert_eq!(fault(&straight(), &[dam(40.0), dam(40.0)]), ("dams", Some(1)));
}

#[test]
fn flood_that_would_never_finish_is_refused() {
    let grid = Grid::new(&[point(0.0, 1.0), point(1e-6, 1.0 - 1e-7), point(9.0, 0.0)], &[], None).unwrap();
    let reach = Reach::new(grid, transport(TransportLaw::Rickenmann), Supply::ClearWater);
    assert!(Bed::new(&reach).pass(&FLOOD, &mut |_, _| {}).unwrap_err().hint.contains("spacing_m"));
}

#[test]
fn an_outcrop_between_two_nodes_still_holds_the_bed() {
    let mut profile = [0.0, 101.0, 102.0, 103.0, 300.0].map(|x_m| point(x_m, 1024.0 - 0.08 * x_m));
    profile[2].floor_m = profile[2].z_m;
    let reach = reach(&profile, &[], 5.0, TransportLaw::Rickenmann, Supply::default());
    let bed = flooded(&reach, 30);
    // Node 20 is at 100 m.
    let lowering_m = |node: usize| reach.grid.nodes[node].z_m - bed.level_m(node);
    assert!(lowering_m(20) < 1e-9 && lowering_m(22) > 0.5, "{} and {}", lowering_m(20), lowering_m(22));
}

#[test]
fn a_dam_beside_its_face_or_under_the_bedrock_is_refused() {
    let sloping = [(0.0, 100.0), (40.0, 96.8), (41.0, 93.8), (80.0, 90.0)].map(|(x, z)| point(x, z));
    let is_refused = |site: DamSite| matches!(Grid::new(&sloping, &[site], None), Err(Fault::Dams(_)));
    assert!(is_refused(dam(39.5)) && !is_refused(dam(40.5)) && !is_refused(dam(20.0)));
    assert!(is_refused(DamSite { x_m: 40.0, sill_m: Some(3.0) }));
}
