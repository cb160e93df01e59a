use super::*;
use crate::statistics::student::Student;

#[track_caller]
fn near(found: f64, expected: f64, relative: f64) {
    assert!((found - expected).abs() <= relative * expected.abs(), "found {found}, expected {expected}");
}

fn curve(points: &[(f64, f64)]) -> Curve {
    Curve::new(points.iter().copied(), "x").unwrap()
}

#[test]
fn the_laws_give_hand_worked_values() {
    // By logarithms, to five digits: 10^(4 × 0.833 − 1), 2.1 × 53^0.33, and 1 − exp(−0.0094 × 87.024).
    near(PowerLaw::default().peak_m3s(1e4), 214.78, 1e-4);
    near(VelocityLaw::default().velocity_m_per_s(100.0, 0.53), 7.7845, 1e-4);
    near(DamageLaw { coefficient: 0.0094, exponent: 2.775 }.damage(5.0), 0.55870, 1e-4);
    // (10^6)^½ × 0.4 / 100 is 4 exactly, and 10^4.5 × 0.004 is 126.49.
    let assets = Assets { max_area_m2: 1e6, built_share: 0.4, asset_area_m2: 100.0 };
    assert_eq!([0.5, 0.25].map(|probability| assets.touched(probability)), [4.0, 126.0]);
}

#[test]
fn a_curve_is_sorted_read_and_integrated() {
    let curve = curve(&[(4.0, 2.0), (1.0, 8.0), (2.0, 6.0)]);
    assert_eq!([0.0, 1.0, 3.5, 9.0].map(|x| curve.at(x)), [8.0, 8.0, 3.0, 2.0]);
    assert_eq!(curve.area(), 7.0 + 8.0);
    assert_eq!(Curve::new([(2.0, 1.0), (3.0, 1.0), (2.0, 5.0)], "x").unwrap_err().row, Some(2));
}

#[test]
fn the_jump_at_the_limit_does_not_depend_on_the_points() {
    // I = 20 − 40 P passes 12 at P = 0.2. The area is 3.2 before that, and a quarter of 1.8 after it.
    for points in [&[(0.0, 20.0), (0.5, 0.0)][..], &[(0.0, 20.0), (0.2, 12.0), (0.3, 8.0), (0.5, 0.0)]] {
        // The jump is a millionth of its piece wide.
        near(curve(&reduced(&curve(points), 0.75, 12.0)).area(), 3.65, 1e-5);
    }
}

#[test]
fn a_states_outflow_does_not_depend_on_the_sizes_that_it_happened_to_meet() {
    // Inflows of 1 to 100 in 200 years. The small ones find an empty basin, which halves them.
    let routed_event = |size: u8| {
        let (state, kept) = if size <= 30 { (0, 0.5) } else { (2, 0.9) };
        RoutedPeak { state, peak_in_m3s: size.into(), peak_out_m3s: kept * f64::from(size) }
    };
    let peaks = PeakRecord::new((1..=100).map(routed_event).collect(), 3, 200.0);
    assert_eq!([0, 1, 2].map(|state| peaks.events(state)), [30, 0, 70]);
    // Ten events exceed the 20-year peak.
    near(peaks.inflow_m3s(20.0), 90.5, 1e-12);
    for (state, kept) in [(0, 0.5), (2, 0.9)] {
        near(peaks.outflow_m3s(state, 20.0), kept * 90.5, 1e-12);
    }
    assert_eq!((peaks.inflow_m3s(1.5), peaks.outflow_m3s(0, 1.5)), (0.0, 0.0));
    assert_eq!(PeakRecord::new(Vec::new(), 2, 200.0).inflow_m3s(20.0), 0.0);
}

#[test]
fn fixed_sojourns_share_the_year_in_which_they_end() {
    // Sojourns of 1.25 and 0.5 years.
    let chances = yearly_chances(&[0.8, 2.0], SojournLaw::Fixed, 3);
    assert_eq!(chances, [[1.0, 0.0, 0.0], [0.25, 0.5, 0.25], [0.0, 0.0, 1.0]]);
}

#[test]
fn equal_rates_give_the_erlang_law_and_any_rates_fill_the_year() {
    // The second state has the chance λ t exp(−λ t), whose integral is −(t + 1/λ) exp(−λ t).
    let integral = |time: f64| -(time + 1.0 / 0.3) * libm::exp(-0.3 * time);
    for (year, chances) in yearly_chances(&[0.3, 0.3], SojournLaw::Exponential, 30).iter().enumerate() {
        near(chances[1], integral(year as f64 + 1.0) - integral(year as f64), 1e-12);
    }
    for law in [SojournLaw::Fixed, SojournLaw::Exponential] {
        for chances in yearly_chances(&[900.0, 1e-3, 7.0, 0.04], law, 2000) {
            // Rounding grows with the 12 doublings and the 2,000 years.
            near(chances.iter().sum(), 1.0, 1e-8);
            assert!(chances.iter().all(|chance| *chance >= 0.0), "{chances:?}");
        }
    }
}

#[test]
fn present_values_are_those_of_annuities() {
    let calendar = Calendar::new(10.5, 0.04, Some(0.75));
    let discounted = |time: f64| libm::pow(1.04, -time);
    near(calendar.flow_eur([3.0; 11]), 3.0 * (1.0 - discounted(10.5)) / libm::log(1.04), 1e-12);
    // The 14th inspection would fall on the horizon.
    let step = discounted(0.75);
    let visits = calendar.spent_eur(calendar.0.iter().map(|year| year.inspections));
    near(visits, step * (1.0 - libm::pow(step, 13.0)) / (1.0 - step), 1e-12);
}

#[test]
fn a_ratio_keeps_only_the_noise_that_benefit_and_cost_do_not_share() {
    let student = Student::for_size(3);
    let exact = ratio(&[5.0, 10.0, 15.0], &[1.0, 2.0, 3.0], &student).unwrap();
    assert_eq!((exact.mean, exact.low, exact.high), (5.0, Some(5.0), Some(5.0)));
    // With a fixed cost, it is the benefit's interval over that cost.
    assert_eq!(ratio(&[5.0, 10.0, 15.0], &[2.0; 3], &student), Some(student.estimate(&[2.5, 5.0, 7.5])));
    assert_eq!(ratio(&[5.0; 3], &[0.0; 3], &student), None);
}
