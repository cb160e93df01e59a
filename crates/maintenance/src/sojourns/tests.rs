use super::scale::Sojourn;
use super::*;

fn summary(sojourns: &[Sojourn]) -> Vec<(usize, f64, Option<usize>)> {
    sojourns.iter().map(|sojourn| (sojourn.state, sojourn.length_years, sojourn.next_state)).collect()
}

#[test]
fn the_state_is_the_worst_so_far_and_the_last_sojourn_is_censored() {
    let scale = Scale::new(vec![10.0, 20.0, 30.0], Direction::Rising).unwrap();
    let points = [(1.0, 9.0), (2.5, 20.0), (4.0, 3.0), (6.0, 15.0), (50.0, 99.0)];
    assert_eq!(summary(&scale.sojourns(points, 50.0, false)), [(1, 2.5, Some(3)), (3, 47.5, None)]);
    assert_eq!(summary(&scale.sojourns([], 50.0, false)), [(1, 50.0, None)]);
}

#[test]
fn a_falling_indicator_can_pass_through_every_state() {
    let scale = Scale::new(vec![0.9, 0.6, 0.3], Direction::Falling).unwrap();
    let sojourns = scale.sojourns([(3.0, 0.6), (7.0, 0.1)], 50.0, true);
    assert_eq!(summary(&sojourns), [(1, 3.0, Some(2)), (2, 0.0, Some(3)), (3, 4.0, Some(4))]);
}

#[test]
fn thresholds_out_of_order_are_refused() {
    assert_eq!(Scale::new(vec![1.0, 3.0, 3.0], Direction::Rising).unwrap_err().row, Some(2));
    assert_eq!(Scale::new(vec![1.0, 3.0], Direction::Falling).unwrap_err().row, Some(1));
}
