//! Unless a test says otherwise, its answer is worked by hand and only rounding error is allowed.

use talweg_core::random::Seed;

use super::transitions::{Censored, Estimator, Method};
use super::*;

fn data(times: &[f64], causes: &[usize]) -> Vec<Observation> {
    times.iter().zip(causes).map(|(&time, &cause)| Observation::new(time, cause)).collect()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "found {found}, expected {expected}");
}

#[test]
fn kaplan_meier_matches_hand_working() {
    let curve = kaplan_meier(data(&[6.0, 1.0, 1.0, 6.0, 8.0, 9.0], &[1, 1, 0, 1, 0, 1])).unwrap();
    assert_eq!(curve.iter().map(|step| step.at_risk).collect::<Vec<_>>(), [6.0, 4.0, 2.0, 1.0]);
    // S(6) = 5/6 x 2/4, and Greenwood's sum is 1/30 + 2/8 = 17/60.
    assert_near(curve[1].survival, 5.0 / 12.0, 1e-15);
    assert_near(curve[1].std_err().unwrap(), 5.0 / 12.0 * (17.0_f64 / 60.0).sqrt(), 1e-15);
    // exp(1.96 x 0.53229 / 0.87547) = 3.2926, and S to that power and its inverse, to four decimals.
    let (lower, upper) = curve[1].interval().unwrap();
    assert_near(lower, 0.0560, 1e-4);
    assert_near(upper, 0.7665, 1e-4);
    assert_eq!((curve[3].survival, curve[3].std_err(), curve[3].interval()), (0.0, None, None));
}

#[test]
fn a_late_entry_is_at_risk_only_after_it() {
    // The third enters at 2, so it is not at risk at 2. S = 1/2, then 1/2 x 1/2, and then 0.
    let mut observations = data(&[2.0, 4.0, 5.0], &[1, 1, 1]);
    observations[2].entry = Some(2.0);
    let curve = kaplan_meier(observations.clone()).unwrap();
    let found: Vec<_> = curve.iter().map(|step| (step.at_risk, step.survival)).collect();
    assert_eq!(found, [(2.0, 0.5), (2.0, 0.25), (1.0, 0.0)]);
    observations[1].entry = Some(4.0);
    assert_eq!(kaplan_meier(observations).unwrap_err().row, Some(1));
}

#[test]
fn tied_causes_share_the_risk_set() {
    let found = aalen_johansen(data(&[1.0, 1.0, 2.0, 3.0], &[1, 2, 1, 0])).unwrap();
    assert_eq!(found.causes, [(1, vec![0.25, 0.5, 0.5]), (2, vec![0.25; 3])]);
}

#[test]
fn an_event_at_time_zero_counts() {
    let found = aalen_johansen(data(&[0.0, 1.0, 2.0, 3.0], &[1, 2, 1, 0])).unwrap();
    assert_near(found.causes[0].1[3], 0.5, 1e-15);
}

#[test]
fn near_ties_are_ties() {
    let curve = kaplan_meier(data(&[0.1 + 0.2, 0.3, 1.0], &[1, 0, 1])).unwrap();
    assert_eq!((curve.len(), curve[0].survival), (2, 2.0 / 3.0));
}

#[test]
fn the_median_is_the_middle_of_a_flat_stretch() {
    let median_of = |times: &[f64]| median(&kaplan_meier(data(times, &[1; 4])).unwrap());
    assert_eq!(median_of(&[1.0, 2.0, 3.0, 4.0]), Some(2.5));
    assert_eq!(median_of(&[1.0, 2.0, 7.0]), Some(2.0));
}

#[test]
fn all_censored_never_reaches_the_median() {
    let curve = kaplan_meier(data(&[1.0, 2.0], &[0, 0])).unwrap();
    assert!(curve.iter().all(|step| step.survival == 1.0 && step.std_err() == Some(0.0)));
    assert!(curve.iter().all(|step| step.interval().is_none()));
    assert_eq!(median(&curve), None);
}

#[test]
fn a_negative_time_names_its_row() {
    let bad = data(&[3.0, -1.0, 2.0], &[1, 1, 1]);
    assert_eq!(fit_lognormal(&bad).unwrap_err().row, Some(1));
    assert_eq!(aalen_johansen(bad.clone()).unwrap_err().row, Some(1));
    assert_eq!(kaplan_meier(bad).unwrap_err().row, Some(1));
}

#[test]
fn a_lognormal_fit_without_spread_is_refused() {
    for (observations, cause) in [
        (data(&[2.0], &[1]), "only one"),
        (data(&[0.3, 0.1 + 0.2, 0.3], &[1, 1, 1]), "same time"),
        (data(&[2.0, 3.0], &[0, 0]), "censored"),
        (data(&[0.0, 3.0], &[1, 1]), "time 0"),
    ] {
        assert!(fit_lognormal(&observations).unwrap_err().cause.contains(cause));
    }
}

#[test]
fn an_uncensored_lognormal_fit_has_the_closed_form() {
    // The logarithms 1, 2 and 6 have mean 3 and variance 14/3.
    let fit = fit_lognormal(&data(&[1.0, 2.0, 6.0].map(libm::exp), &[1, 1, 1])).unwrap();
    let sigma = (14.0_f64 / 3.0).sqrt();
    assert_near(fit.mu, 3.0, 1e-12);
    assert_near(fit.sigma, sigma, 1e-12);
    assert_near(fit.mu_se, sigma / 3.0_f64.sqrt(), 1e-12);
    assert_near(fit.sigma_se, sigma / 6.0_f64.sqrt(), 1e-12);
}

#[test]
fn a_censored_lognormal_fit_converges_at_any_scale() {
    let mut stream = Seed::new(7).stream();
    for mu in [-10.0, 0.5, 10.0] {
        for sigma in [0.01, 0.7, 6.0] {
            for cut in [-1.5, 0.3, 9.0] {
                let draw = |_| {
                    let score = stream.normal();
                    Observation::new(libm::exp(mu + sigma * score.min(cut)), usize::from(score < cut))
                };
                let fit = fit_lognormal(&(0..2000).map(draw).collect::<Vec<_>>()).unwrap();
                // Four standard errors, which must themselves be small.
                assert!(fit.mu_se < 0.2 * sigma);
                assert_near(fit.mu, mu, 4.0 * fit.mu_se);
                assert_near(fit.sigma, sigma, 4.0 * fit.sigma_se);
            }
        }
    }
}

#[test]
fn censored_sojourns_are_shared_or_counted_in_each() {
    let sojourns = data(&[1.0, 2.0, 3.0, 4.0, 5.0], &[2, 3, 3, 3, 0]);
    let fit = |estimator, censored, to| Method { estimator, censored }.fit(&sojourns, to).unwrap();
    // One event against a quarter of a censored sojourn, then against a whole one.
    let shared = fit(Estimator::KaplanMeier, Censored::Shared, 2);
    assert_eq!((shared.weight, shared.steps), (0.25, vec![(1.0, 0.8)]));
    assert_eq!(fit(Estimator::KaplanMeier, Censored::Each, 2).steps, [(1.0, 0.5)]);
    assert_eq!(fit(Estimator::KaplanMeier, Censored::Each, 4).weight, 0.0);
    // Each of the five sojourns carries a fifth of the incidence.
    let competing = fit(Estimator::AalenJohansen, Censored::Shared, 3);
    assert_eq!(competing.steps.len(), 3);
    for (&(_, probability), incidence) in competing.steps.iter().zip([0.2, 0.4, 0.6]) {
        assert_near(competing.weight * probability, incidence, 1e-15);
    }
}
