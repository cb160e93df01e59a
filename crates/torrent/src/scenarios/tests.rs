use talweg_core::quantity::{Finite, NonNegative, Positive};
use talweg_core::random::Seed;

use super::*;

fn pareto(shape: f64) -> Pareto {
    Pareto { shape: Finite::of(shape), scale_m3: Positive::of(3000.0), threshold_m3: NonNegative::of(200.0) }
}

#[test]
fn pareto_quantiles_match_hand_working() {
    // 200 + 3000 (0.04^0.5 - 1) / -0.5 = 5000, and 200 + 3000 (0.04^-0.5 - 1) / 0.5 = 24200. Rounding only.
    assert!((pareto(-0.5).volume_m3(0.04) - 5000.0).abs() < 1e-9);
    assert!((pareto(0.5).return_volume_m3(0.5, 50.0) - 24_200.0).abs() < 1e-9);
    assert!((pareto(0.0).volume_m3(libm::exp(-2.0)) - 6200.0).abs() < 1e-9);
    assert_eq!(pareto(0.5).return_volume_m3(0.5, 1.9), 0.0);
}

#[test]
fn hydrograph_delivers_the_area_under_it() {
    // 600 m3 at 20 m3/s last 60 s. By 4 s: 4 x 8 / 2 = 16. After 35 s: 25 x 10 / 2 = 125 remain.
    let flow = Hydrograph::new(600.0, 20.0, 10.0).unwrap();
    assert_eq!((flow.end_s, flow.discharge_m3s(4.0), flow.discharge_m3s(35.0)), (60.0, 8.0, 10.0));
    assert_eq!([4.0, 35.0, 70.0].map(|time_s| flow.delivered_m3(time_s)), [16.0, 475.0, 600.0]);
    assert!(Hydrograph::new(600.0, 20.0, 61.0).is_err());
    for peak_s in [0.0, 60.0] {
        let flow = Hydrograph::new(600.0, 20.0, peak_s).unwrap();
        assert!([0.0, 30.0, 60.0].iter().all(|&at_s| (flow.delivered_m3(at_s) + flow.discharge_m3s(at_s)).is_finite()));
    }
}

#[test]
fn default_peak_matches_the_papers_second_event() {
    // The text on Figure 11 gives 55.8 m3/s for 24,873 m3, to one decimal.
    assert!((PeakLaw::default().hydrograph(24_873.0, None, None).unwrap().peak_m3s - 55.8).abs() < 0.05);
}

#[test]
fn storms_follow_their_rate_season_and_law() {
    let season = Season::new(&[(6, 25.0), (8, 75.0)]).unwrap();
    let catchment = Catchment {
        storms_per_year: 3.0,
        is_poisson: false,
        flow_chance: 0.2,
        season,
        volumes: pareto(-0.5),
        trend: Trend::default(),
    };
    let mut storms = Vec::new();
    for scenario in 0..400 {
        let drawn = catchment.storms(50.0, &mut Seed::new(1).item(scenario).stream());
        assert_eq!(drawn.len(), 150);
        assert!(drawn.is_sorted_by_key(|storm| storm.time_years));
        storms.extend(drawn);
    }
    let days = |month| if month == 6 { 151.0..181.0 } else { 212.0..243.0 };
    assert!(storms.iter().all(|storm| days(storm.month).contains(&(365.0 * storm.time_years.fract()))));
    let june = storms.iter().filter(|storm| storm.month == 6).count() as f64 / 60_000.0;
    let volumes: Vec<f64> = storms.iter().filter_map(|storm| storm.volume_m3).collect();
    // Four standard errors each. The law's mean is 200 + 3000 / 1.5, and its deviation 1414.
    assert!((june - 0.25).abs() < 0.0071);
    assert!((volumes.len() as f64 / 60_000.0 - 0.2).abs() < 0.0066);
    assert!((volumes.iter().sum::<f64>() / volumes.len() as f64 - 2200.0).abs() < 52.0);
}

#[test]
fn bad_months_name_their_row() {
    assert_eq!(Season::new(&[(1, 1.0), (13, 1.0)]).unwrap_err().row, Some(1));
    assert_eq!(Season::new(&[(2, 1.0), (3, 1.0), (2, 1.0)]).unwrap_err().row, Some(2));
    assert!(Season::new(&[(2, 0.0)]).is_err());
}
