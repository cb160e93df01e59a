use super::*;

/// History `index` is poor from 0.5 to 2.25, and has `index` minor operations at year 2.
fn tally(histories: std::ops::Range<usize>) -> Tally {
    let mut tally = Tally::new(2.5, true);
    for index in histories {
        tally.enter(1, 0.5);
        for _ in 0..index {
            tally.start(Operation::Minor, 2.0);
        }
        tally.enter(0, 2.25);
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
    assert_eq!(all.sojourn_years().map(|years| years.mean()), [0.75, 1.75, 0.0, 0.0]);
    // 0 to 4 have mean 2 and sample variance 2.5.
    assert_eq!(
        (all.mean_count(Operation::Minor), all.covariance(Operation::Minor, Operation::Minor)),
        (2.0, Some(2.5))
    );
    let years: Vec<_> = all.yearly().map(|(chances, counts)| (chances[1], counts[0])).collect();
    assert_eq!(years, [(0.5, 0.0), (1.0, 0.0), (0.5, 2.0)]);
}

#[test]
fn cost_variance_counts_the_covariances() {
    // 4 x 2 + 9 x 5 + 2 x 6 x -1.
    assert_eq!(cost_variance([2.0, 3.0, 7.0], [[2.0, -1.0, 0.0], [-1.0, 5.0, 0.0], [0.0; 3]]), 41.0);
}
