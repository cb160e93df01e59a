use talweg_core::quantity::{NonNegative, Positive, Probability};

use super::base::Base;
use super::scour::Pit;
use super::*;

const DAM: GravityDam = GravityDam { height_m: 5.0, crest_m: 2.0, base_m: 3.5, length_m: 10.0 };
const WEIGHTS: Weights = Weights { exponents: [1.5, 1.0, 0.5], square_root: false };

fn loading() -> Loading {
    let soil = Soil {
        friction_deg: Positive::of(35.0),
        cohesion_kpa: NonNegative::of(0.0),
        limit_pressure_kpa: Positive::of(2000.0),
        earth_pressure: Some(Probability::of(0.27)),
        bearing_factor: NonNegative::of(0.5),
        saturation: Probability::of(0.0),
    };
    let factors = Factors { impact: NonNegative::of(5.0), ..Factors::default() };
    Loading { soil, unit_weights: UnitWeights::default(), factors }
}

/// The hand-worked values have four significant digits.
#[track_caller]
fn assert_near<const N: usize>(found: [f64; N], expected: [f64; N]) {
    let is_near = |(found, expected): (&f64, f64)| (found - expected).abs() <= 4e-4 * expected.abs();
    assert!(found.iter().zip(expected).all(is_near), "found {found:?}, expected {expected:?}");
}

fn scour(law: ScourLaw, d90_m: f64, length: f64) -> ScourModel {
    let rows = vec![(0.0, Ratios { depth: 1.0, width: 2.0, length }), (0.2, Ratios { depth: 0.8, width: 4.0, length })];
    ScourModel {
        law,
        d90_m,
        chart: DesignChart::new(rows).unwrap(),
        spillway_sides_m_per_m: None,
        at_deepest_pit: false,
    }
}

/// Critical flow 0.6 m deep, so that the head is 0.9 m, over a drop of 4 m.
fn overfall() -> Overfall {
    let velocity_m_per_s = (9.81_f64 * 0.6).sqrt();
    Overfall {
        discharge_m3s: 3.0 * velocity_m_per_s,
        depth_m: 0.6,
        velocity_m_per_s,
        tailwater_m: 0.4,
        sill_m: 104.0,
        bed_m: 100.0,
        spillway_m: 5.0,
        channel_m: 8.0,
    }
}

// The working of the next three tests is in docs/models/stability.md and docs/models/scour.md.

#[test]
fn embedded_dam_matches_the_hand_calculation() {
    let checks = loading().checks(&DAM, 0.6, &LocalPit { cover_m: 1.0, width_m: 0.0 });
    assert_near([checks.thrust_kn, checks.resistance_kn], [1076.6, 1925.6]);
    assert_near([checks.overturning_kn_m, checks.stabilising_kn_m], [2372.6, 6900.0]);
    assert_near([checks.reference_kpa.unwrap(), checks.admissible_kpa], [124.8, 491.1]);
    assert_near(checks.margins(), [0.7458, 0.6561, 0.4409]);
    assert_near([WEIGHTS.indicator(checks.margins())], [0.6547]);
    assert_near([Weights { square_root: true, ..WEIGHTS }.indicator(checks.margins())], [0.8091]);
}

#[test]
fn undermined_dam_matches_the_hand_calculation() {
    let checks = loading().checks(&DAM, 0.6, &LocalPit { cover_m: -0.8, width_m: 10.0 });
    assert_near([checks.reference_kpa.unwrap(), checks.admissible_kpa], [169.8, 358.2]);
    assert_near(checks.margins(), [0.5260, 0.5748, 0.4409]);
    assert_near([WEIGHTS.indicator(checks.margins())], [0.5261]);
}

#[test]
fn pit_matches_the_hand_calculation() {
    // S = 1.4858 m and C_c = 0.11635, so R = 0.88365 and R' = 3.1635. The jet lands 2.1909 m out.
    let pit = scour(ScourLaw::Comiti, 0.09, 3.0).pit(&overfall());
    assert_near([pit.depth_m, pit.width_m, pit.length_m], [1.6664, 5.966, 5.657]);
    assert_near([100.0 - pit.ground_m], [0.6378]);
    // A longer pit brings its floor to the dam, and a shorter one stops short of it.
    assert_near([100.0 - scour(ScourLaw::Comiti, 0.09, 6.0).pit(&overfall()).ground_m], [1.2664]);
    assert_eq!(scour(ScourLaw::Comiti, 0.09, 2.0).pit(&overfall()).ground_m, 100.0);
}

#[test]
fn kotoulas_gives_its_known_depth() {
    // q = 4 m2/s and H = 5 m give 7.722 m. A length ratio of 1 shows it as it is.
    let flow = Overfall { discharge_m3s: 20.0, sill_m: 104.5, ..overfall() };
    assert_near([scour(ScourLaw::Kotoulas, 0.15, 1.0).pit(&flow).length_m], [7.722]);
}

#[test]
fn buried_dam_digs_no_pit() {
    let pit = scour(ScourLaw::Comiti, 0.09, 6.0).pit(&Overfall { bed_m: 104.2, ..overfall() });
    assert_eq!((pit.depth_m, pit.ground_m), (0.0, 104.2));
}

#[test]
fn local_pit_never_shrinks() {
    let mut local = LocalPit::NONE;
    let mut dig = |ground_m: f64, width_m: f64| {
        local.deepen(&Pit { depth_m: 1.0, width_m, length_m: 1.0, ground_m }, 10.0);
        (local.embedment_m(), local.depth_m(), local.width_m)
    };
    assert_eq!(dig(10.5, 9.0), (0.5, 0.0, 0.0));
    assert_eq!(dig(9.0, 4.0), (0.0, 1.0, 4.0));
    assert_eq!(dig(9.5, 6.0), (0.0, 1.0, 6.0));
    assert_eq!(dig(12.0, 8.0), (0.0, 1.0, 6.0));
}

#[test]
fn notched_base_balances_its_load() {
    // 5 m of the toe are left over its first metre. A triangle 2 m long that starts at 100 kPa carries
    // 100 (5 * 0.75 + 10 * 0.25) = 625 kN, with a moment of 100 (5 / 3 + 10 / 3) = 500 kN m about the toe.
    let base = Base::new(4.0, 10.0, 1.0, 5.0);
    let lifted = base.pressure(625.0, 0.8).unwrap();
    assert_near([lifted.max_kpa, lifted.min_kpa, lifted.compressed_m2], [100.0, 0.0, 15.0]);
    // The 35 m2 have their centre at (5 * 0.5 + 30 * 2.5) / 35 m.
    let even = base.pressure(700.0, 77.5 / 35.0).unwrap();
    assert_near([even.max_kpa, even.min_kpa], [20.0, 20.0]);
    // Half a metre from the heel, 1.5 m of the whole length bear.
    assert_near([base.pressure(750.0, 3.5).unwrap().max_kpa], [100.0]);
}

#[test]
fn water_in_the_fill_pushes_and_lifts() {
    // The water adds 1.35 * 0.73 * 10 * 2.5^2 / 2 = 30.80 kN/m, and lifts by 1.35 * 25 * 3.5 / 2 = 59.06 kN/m.
    let mut wet = loading();
    wet.soil.saturation = Probability::of(0.5);
    wet.soil.cohesion_kpa = NonNegative::of(15.0);
    let checks = wet.checks(&DAM, 0.6, &LocalPit { cover_m: 1.0, width_m: 0.0 });
    // Their moments are 25.66 and 137.81 kN m/m, so the resultant is 1.0676 m from the toe and 32.03 m2 bear.
    assert_near([checks.thrust_kn, checks.overturning_kn_m], [1384.6, 4007.4]);
    assert_near([checks.resistance_kn], [2709.4 * 0.70021 / 1.2 + 10.0 * 32.03]);
}

#[test]
fn indicator_falls_to_zero_as_the_pit_deepens() {
    for width_m in [4.0, 9.9, 12.0] {
        let at = |step: i32| {
            let pit = LocalPit { cover_m: 2.0 - 0.1 * f64::from(step), width_m };
            WEIGHTS.indicator(loading().checks(&DAM, 0.6, &pit).margins())
        };
        let indicators: Vec<f64> = (0..120).map(at).collect();
        assert!(indicators.iter().all(|indicator| (0.0..1.0).contains(indicator)));
        // Past the middle of the base, a narrow notch takes ground that bore little.
        assert!(indicators[..50].windows(2).all(|pair| pair[1] <= pair[0]), "{indicators:?}");
        assert_eq!(indicators[119] == 0.0, width_m > 9.0);
    }
}

#[test]
fn a_trapezoidal_spillway_has_the_critical_depth_worked_by_hand() {
    // 2 m deep on a base of 3 m, with sides of 1.5: A = 12 m² and T = 9 m, so Q² = g 12³ / 9 = 192 g.
    let flow = Overfall { discharge_m3s: (192.0 * 9.81_f64).sqrt(), spillway_m: 3.0, ..overfall() };
    let model = ScourModel { spillway_sides_m_per_m: Some(1.5), ..scour(ScourLaw::Comiti, 0.09, 6.0) };
    let depth_m = model.flood([flow].into_iter(), 5.0, &mut { LocalPit::NONE }).depth_m;
    // Newton's method stops at a step of 1e-12.
    assert!((depth_m - 2.0).abs() < 1e-10, "{depth_m}");
}

#[test]
fn at_the_deepest_pit_a_later_and_lower_bed_does_not_count() {
    let peak = overfall();
    let dry_end = Overfall { discharge_m3s: 0.0, depth_m: 0.0, bed_m: peak.bed_m - 50.0, ..peak };
    let cover_m = |at_deepest_pit| {
        let mut local = LocalPit::NONE;
        let model = ScourModel { at_deepest_pit, ..scour(ScourLaw::Comiti, 0.09, 6.0) };
        assert_eq!(model.flood([peak, dry_end].into_iter(), 5.0, &mut local).depth_m, peak.depth_m);
        local.cover_m + (peak.sill_m - 5.0)
    };
    // The lowest ground is that of the peak's pit, or else the bed at the end.
    assert!((cover_m(true) - scour(ScourLaw::Comiti, 0.09, 6.0).pit(&peak).ground_m).abs() < 1e-12);
    assert!((cover_m(false) - dry_end.bed_m).abs() < 1e-12);
}
