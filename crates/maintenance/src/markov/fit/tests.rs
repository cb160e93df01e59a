use talweg_core::random::Seed;

use super::*;
use crate::markov::generator::Generator;
use crate::markov::records::{Records, Visit};
use crate::markov::shares::age_classes;

const RATES_PER_YEAR: [f64; 4] = [0.12, 0.05, 0.1, 0.08];

fn with_a_jump() -> Moves {
    Moves::new(4, vec![(0, 1), (0, 2), (1, 2), (2, 3)])
}

fn pair(from: usize, to: usize, gap_years: f64, count: f64) -> Pair {
    Pair { from, to, gap_years, count }
}

fn doubts(pairs: &[Pair], moves: &Moves) -> Vec<Option<Unidentified>> {
    let fit = Fit::of(pairs, moves);
    assert!(fit.has_converged);
    fit.estimates.iter().map(|estimate| estimate.limits.err()).collect()
}

/// Each structure is seen every 1 to 6 years, six times or until it is found failed. Its moves race, so no matrix enters.
fn simulated(seed: Seed, structures: u64) -> Records {
    let moves = with_a_jump();
    let structure = |index: u64| {
        let mut random = seed.item(index).stream();
        let mut entries = vec![(0.0, 0)];
        while let Some(&(years, state)) = entries.last().filter(|(_, state)| *state < 3) {
            let own = moves.list().iter().zip(RATES_PER_YEAR).filter(|((from, _), _)| *from == state);
            let ends = own.map(|(&(_, to), rate)| (years + random.exponential() / rate, to));
            entries.extend(ends.min_by(|a, b| a.0.total_cmp(&b.0)));
        }
        let times = std::iter::successors(Some(0.0), |years| Some(years + 1.0 + 5.0 * random.uniform()));
        let state = |years: f64| entries.iter().rfind(|entry| entry.0 <= years).unwrap().1;
        let visits: Vec<Visit> = times.take(6).map(|years| Visit { years, state: state(years), row: 0 }).collect();
        visits.split_inclusive(|visit| visit.state == 3).next().unwrap().to_vec()
    };
    Records::new((0..structures).map(structure).collect()).unwrap()
}

#[test]
fn two_states_give_the_binomial_estimate() {
    // 30 of 40 stay for 5 years, so exp(−5 r) = p = 0.75. The variance of p is p (1 − p) / 40,
    // and d ln r / dp = 1 / (p ln p), which gives the standard error of ln r.
    let fit = Fit::of(&[pair(0, 0, 5.0, 30.0), pair(0, 1, 5.0, 10.0)], &Moves::in_turn(2));
    let log = libm::log(0.75);
    let rate = -log / 5.0;
    let factor = libm::exp(NORMAL_95 * (0.75 * 0.25 / 40.0_f64).sqrt() / (0.75 * -log));
    let (low, high) = fit.estimates[0].limits.unwrap();
    let found = [fit.estimates[0].rate_per_year, low, high, fit.log_likelihood];
    let exact = [rate, rate / factor, rate * factor, 30.0 * log + 10.0 * libm::log(0.25)];
    // The information comes from differences, which hold about eight digits.
    assert!(found.iter().zip(exact).all(|(found, exact)| (found / exact - 1.0).abs() < 1e-7), "{found:?}");
}

#[test]
fn the_likelihood_is_that_of_the_matrix_exponential_and_the_score_is_its_slope() {
    let moves = with_a_jump();
    let pairs = [pair(0, 3, 0.01, 1.0), pair(0, 2, 7.0, 3.0), pair(1, 3, 40.0, 2.0), pair(0, 0, 30.0, 1.0)];
    // In the second set, exp(−λ t) underflows.
    for rates in [RATES_PER_YEAR, [0.12, 0.05, 25.0, 0.08]] {
        let log = |shifted: usize, shift: f64| -> f64 {
            let rate = |index: usize| rates[index] * libm::exp(shift * f64::from(index == shifted));
            let generator =
                Generator::new(4, moves.list().iter().enumerate().map(|(at, own)| (own.0, own.1, rate(at))));
            let chance = |pair: &Pair| generator.over(pair.gap_years, 0.0).chances[(pair.from, pair.to)];
            pairs.iter().map(|pair| pair.count * libm::log(chance(pair))).sum()
        };
        let found = Likelihood::of(&pairs, &moves, &rates);
        // Rounding over a thousand terms, and then the error of a central difference.
        assert!((found.log - log(0, 0.0)).abs() < 1e-9, "{}", found.log);
        for (index, score) in found.score.iter().enumerate() {
            assert!((score - (log(index, 1e-4) - log(index, -1e-4)) / 2e-4).abs() < 1e-6, "{index}: {score}");
        }
    }
}

#[test]
fn the_limits_cover_the_true_rate_95_times_in_100() {
    let mut covered = [0; 4];
    for trial in 0..400 {
        let fit = Fit::of(&simulated(Seed::new(15).item(trial), 150).pairs(), &with_a_jump());
        assert!(fit.has_converged, "trial {trial}");
        for ((count, estimate), rate) in covered.iter_mut().zip(fit.estimates).zip(RATES_PER_YEAR) {
            *count += i32::from(estimate.limits.is_ok_and(|(low, high)| (low..high).contains(&rate)));
        }
    }
    println!("covered, of 400: {covered:?}");
    // 380 are expected, with a standard deviation of 4.4. Three of them are allowed.
    assert!(covered.iter().all(|count| (367..=393).contains(count)), "{covered:?}");
}

#[test]
fn the_true_rates_predict_the_observed_shares_though_records_end_at_failure() {
    let records = simulated(Seed::new(3), 5000);
    let worst_gap = |rates_per_year: &[f64]| {
        let classes = age_classes(&records, &with_a_jump(), rates_per_year);
        assert_eq!(classes.len(), 10);
        let shares = classes.iter().flat_map(|class| class.observed.iter().zip(&class.fitted));
        shares.map(|(observed, fitted)| (observed - fitted).abs()).fold(0.0, f64::max)
    };
    // A share of 2,000 visits has a standard error of 0.011 at most.
    assert!(worst_gap(&RATES_PER_YEAR) < 0.04);
    assert!(worst_gap(&RATES_PER_YEAR.map(|rate| 2.0 * rate)) > 0.1);
}

#[test]
fn each_rate_that_the_records_cannot_identify_has_its_reason() {
    let stay = pair(0, 0, 2.0, 30.0);
    let no_further = [stay, pair(0, 1, 2.0, 10.0), pair(1, 1, 2.0, 10.0)];
    assert_eq!(
        doubts(&no_further, &Moves::in_turn(4)),
        [None, Some(Unidentified::MoveNotSeen), Some(Unidentified::StateNotSeen)]
    );
    assert_eq!(doubts(&[pair(0, 1, 2.0, 10.0)], &Moves::in_turn(2)), [Some(Unidentified::TooFast)]);
    assert_eq!(doubts(&[stay, pair(0, 2, 2.0, 10.0)], &Moves::in_turn(3)), [None, Some(Unidentified::TooFast)]);

    // One gap and one first state give two shares, for three rates.
    let one_gap = [stay, pair(0, 1, 2.0, 10.0), pair(0, 2, 2.0, 8.0)];
    assert_eq!(doubts(&one_gap, &Moves::new(3, vec![(0, 1), (0, 2), (1, 2)])), [Some(Unidentified::Flat); 3]);
}
