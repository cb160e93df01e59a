use talweg_core::quantity::{NonNegative, Positive};
use talweg_core::random::Seed;

use super::*;
use crate::petri::{Delay, FastPaths, Law, Laws};

fn policy() -> Policy {
    Policy::of_the_papers(1.0, [0.0; 3], [None; 2])
}

/// History `index` is poor from 0.5 to 2.25, and has `index` minor operations at year 2.
fn tally(histories: std::ops::Range<usize>) -> Tally {
    let mut tally = Tally::new(&policy(), &Horizon { years: 2.5, yearly: true, discounts: vec![Discount::new(3.0)] });
    for index in histories {
        tally.enter(1, 0.5);
        for _ in 0..index {
            tally.start(0, 2.0);
        }
        tally.enter(0, 2.25);
        tally.inspect(Inspections { first_years: 1.0, interval_years: 0.5, count: 3.0 });
        tally.finish();
    }
    tally
}

#[test]
fn a_tally_matches_hand_working() {
    let batches = in_batches(5, 2, |histories| Ok(tally(histories)), Tally::merge).unwrap();
    assert_eq!(batches.iter().map(Tally::histories).collect::<Vec<_>>(), [2, 3]);
    let mut all = batches[0].clone();
    all.merge(&batches[1]);
    assert_eq!(all.sojourn_years().iter().map(|years| years.mean()).collect::<Vec<_>>(), [0.75, 1.75, 0.0, 0.0]);
    // 0 to 4 have mean 2 and sample variance 2.5.
    assert_eq!((all.mean_count(0), all.covariance(0, 0)), (2.0, Some(2.5)));
    let years: Vec<_> = all.yearly().map(|year| (year.years[1], year.counts[0])).collect();
    assert_eq!(years, [(0.5, 0.0), (1.0, 0.0), (0.5, 2.0)]);

    // A euro is worth 4^−t. Only rounding is allowed.
    let (_, present) = all.present_values().last().unwrap();
    let poor_years = (0.5 - 0.0625 / 2.0_f64.sqrt()) / libm::log(4.0);
    for (found, expected) in
        [(present.counts[0], 2.0 / 16.0), (present.inspections, 7.0 / 16.0), (present.years[1], poor_years)]
    {
        assert!((found - expected).abs() < 1e-14, "{found} against {expected}");
    }
}

#[test]
fn cost_variance_counts_the_covariances() {
    // 4 x 2 + 9 x 5 + 2 x 6 x -1.
    assert_eq!(cost_variance(&[2.0, 3.0, 7.0], &[vec![2.0, -1.0, 0.0], vec![-1.0, 5.0, 0.0], vec![0.0; 3]]), 41.0);
}

fn simulated(policy: &Policy, delay: &Delay, histories: usize, fast_paths: FastPaths) -> Tally {
    let law = |name: &str| (name.to_owned(), Law { delay: delay.clone(), weight: 1.0 });
    let laws: Laws = ["T1-2", "T2-3", "T3-4"].map(law).into();
    let strategy = &policy.strategies[0];
    let surrogate = Surrogate::new(policy, strategy, &net_of(policy, strategy, &laws), &laws, fast_paths).unwrap();
    surrogate.simulate(0..histories, &Horizon::of(12.0), Seed::new(1)).unwrap()
}

/// Repairs only a failed structure, and only back to state 2. State 3 is watched closely.
fn watchful() -> Policy {
    let mut policy = policy();
    policy.operations[2].to = 1;
    policy.strategies[0].orders = vec![None, None, None, Some(2)];
    policy.strategies[0].next_inspection_years = vec![3.0, 2.0, 0.5, 2.0];
    policy
}

#[test]
fn a_net_follows_a_partial_repair_and_its_inspections_as_worked_by_hand() {
    // States 2, 3 and 4 start at 2.2, 4.4 and 6.6. Inspections: 3, 5, 5.5, 6, 6.5 and 7, which repairs. States 3 and 4
    // start again at 9.2 and 11.4. Inspections: 9, 11 and 11.5, which repairs.
    let tally = simulated(&watchful(), &Delay::Fixed(NonNegative::of(2.2)), 2, FastPaths::All);
    assert_eq!((tally.mean_inspections(), tally.mean_count(2)), (9.0, 2.0));
    for (found, years) in tally.sojourn_years().iter().zip([2.2, 4.9, 4.4, 0.5]) {
        assert!((found.mean() - years).abs() < 1e-12, "{found:?}");
    }
}

#[test]
fn the_fast_paths_change_nothing_and_the_times_sum_to_the_horizon() {
    let delay = Delay::Exponential { rate: Positive::of(0.4) };
    for initial_state in 0..4 {
        let policy = Policy { initial_state, ..watchful() };
        let [plain, fast] = [FastPaths::None, FastPaths::All].map(|paths| simulated(&policy, &delay, 500, paths));
        assert_eq!((plain.sojourn_years(), plain.mean_inspections()), (fast.sojourn_years(), fast.mean_inspections()));
        assert!((fast.sojourn_years().iter().map(|years| years.mean()).sum::<f64>() - 12.0).abs() < 1e-12);
    }
}
