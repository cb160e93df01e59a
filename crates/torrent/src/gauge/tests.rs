use jiff::SignedDuration;
use talweg_core::random::Seed;

use super::*;
use crate::scenarios::FloodLaw;

/// From 1 October 2000, with a discharge of 1 unless `flood` gives another.
fn record(hours: impl Iterator<Item = i64>, peak_factor: f64, flood: impl Fn(i64) -> Option<f64>) -> Record {
    let start = jiff::civil::date(2000, 10, 1).at(0, 0, 0, 0);
    let reading = |(row, hour)| Reading {
        time: start + SignedDuration::from_hours(hour),
        discharge_m3s: Some(flood(hour).unwrap_or(1.0)),
        row,
    };
    Record::new(&hours.enumerate().map(reading).collect::<Vec<_>>(), 0.0, peak_factor).unwrap()
}

#[test]
fn missing_years_leave_the_rate_as_it_is() {
    // A flood of two days every 100 days, and no rows for 3,000 of the 10,000 days.
    let days = (0..10_000).filter(|day| !(2000..5000).contains(day));
    let record = record(days.map(|day| 24 * day), 1.0, |hour| (hour / 24 % 100 < 2).then_some(5.0));
    let rate_per_year = record.peaks_over(2.0, 72.0).len() as f64 / record.years();
    assert!((rate_per_year - 3.6525).abs() < 1e-12, "{rate_per_year}");
    // The gap starts after 174 days of the water year 2006, and leaves 113 of 2014.
    let years = record.water_years(10);
    assert_eq!((years[0].year, years[0].coverage), (2001, 1.0));
    assert_eq!([5, 6, 13].map(|index| years[index].coverage), [174.0 / 365.0, 0.0, 113.0 / 365.0]);
}

#[test]
fn a_gauge_may_change_its_step_and_only_daily_means_are_raised() {
    let hours = (0..365).map(|day| 24 * day).chain((8760..17_520).filter(|hour| !(9000..9010).contains(hour)));
    let years = record(hours, 2.0, |hour| [2400, 12_000].contains(&hour).then_some(5.0)).water_years(10);
    assert_eq!(years.iter().map(|year| year.coverage).collect::<Vec<_>>(), [1.0, 8750.0 / 8760.0]);
    assert_eq!(years.iter().map(|year| year.largest.unwrap().discharge_m3s).collect::<Vec<_>>(), [10.0, 5.0]);
}

#[test]
fn the_interval_of_the_hundred_year_flood_covers_the_truth() {
    const RECORDS: u64 = 400;
    for (law, shape) in [(Law::Gev, 0.1), (Law::Gumbel, 0.0), (Law::Pareto, 0.1)] {
        let truth = FloodLaw { floods_per_year: 1.0, location_m3s: 10.0, scale_m3s: 3.0, shape };
        let rate_per_year = law.rate_per_year(100.0);
        let covers = |seed: &u64| {
            let mut stream = Seed::new(7).item(*seed).stream();
            let draw = |_| truth.peak_m3s(if law == Law::Pareto { stream.uniform() } else { stream.exponential() });
            let peaks_m3s = (0..30).map(draw).collect();
            let sample = PeakSample { law, method: Method::LMoments, peaks_m3s, threshold_m3s: 10.0, years: 30.0 };
            let Interval { low, high, .. } =
                PlausibleLaws::of(&sample, sample.fit().unwrap().law).interval(|law| law.peak_m3s(rate_per_year));
            (low..=high).contains(&truth.peak_m3s(rate_per_year))
        };
        let covered = (0..RECORDS).filter(covers).count();
        println!("{law:?}: {covered} of {RECORDS}");
        // 95 % is 380, with a deviation of 4.4.
        assert!(covered.abs_diff(380) <= 13, "{law:?}: {covered}");
    }
}

#[test]
fn the_numbers_that_made_a_record_match_it_to_its_own_law() {
    let truth = FloodLaw { floods_per_year: 1.0, location_m3s: 10.0, scale_m3s: 3.0, shape: 0.3 };
    let rates_per_year = [0.05, 2.0, 0.7, 0.3, 1.2, 3.5];
    let moments = l_moments::LMoments::of(&rates_per_year.map(|rate| truth.peak_m3s(rate)));
    let found = moments.matching_gev(&rates_per_year);
    let shares = [0.05, 0.9, 0.7, 0.3, 0.5];
    let excesses = shares.map(|share| truth.exceeded_m3s(share) - 10.0);
    let (shape, scale_m3s) = l_moments::LMoments::of(&excesses).matching_pareto(&shares);
    // Twenty halvings place the shape within 8e-6.
    for (found, expected) in
        [(found.location_m3s, 10.0), (found.scale_m3s, 3.0), (found.shape, 0.3), (scale_m3s, 3.0), (shape, 0.3)]
    {
        assert!((found - expected).abs() < 1e-4, "{found}, not {expected}");
    }
}
