use serde_json::Value;
use talweg_core::error::Result;
use talweg_core::files::Source;
use talweg_core::random::Seed;
use talweg_core::yaml::Location;

use super::fresh::Fresh;
use super::goal::{Constraint, Goal};
use super::search::{Candidate, Search};
use super::space::Axis;
use crate::pipeline::Settable;
use crate::sweep::vary::Varied;

struct Anything;

impl Settable for Anything {
    fn location(&self, _: &str, _: &str) -> Result<Location> {
        Ok(Location::start_of(Source::Disk("p.yaml".into()).into()))
    }
}

/// `rows` gives the measures of each row. On each of ten seeds, the winner must be in `row`, with an objective that is
/// within `tolerance` of `least`.
fn finds(
    vary: &[&str],
    limits: &[&str],
    rows: impl Fn(&[f64]) -> Vec<Vec<f64>>,
    row: usize,
    least: f64,
    tolerance: f64,
) {
    let constraints = limits.iter().map(|text| Constraint::parse(text).unwrap()).collect();
    let goal = Goal { objective: "f".to_owned(), is_maximised: false, constraints };
    for seed in 0..10 {
        let axes = vary.iter().map(|text| Axis::of(&Varied::parse(&Anything, text).unwrap())).collect();
        let mut search = Search::new(axes, &goal, 40 * vary.len(), Seed::new(seed));
        while let Some(new) = Some(search.propose()).filter(|new| !new.is_empty()) {
            for point in new {
                // A name stands for its length.
                let number = |value: &Value| value.as_f64().unwrap_or_else(|| value.as_str().unwrap().len() as f64);
                for (row, measures) in
                    rows(&search.values[point].iter().map(number).collect::<Vec<_>>()).into_iter().enumerate()
                {
                    search.candidates.push(Candidate { point, row, label: row.to_string(), measures });
                }
            }
        }
        let best = search.ranked()[0];
        let told = format!("seed {seed}: {best:?} at {:?}", search.values[best.point]);
        assert!(search.values.len() <= 40 * vary.len() && search.is_feasible(best), "{told}");
        assert!(best.row == row && (best.measures[0] - least).abs() <= tolerance, "{told}");
    }
}

// Each tolerance is a few thousandths of the objective: far below any study's noise, and above the rounding of the values.

#[test]
fn the_nearest_point_of_a_half_plane() {
    // (2, 1) projects on x + y = 2 at (1.5, 0.5).
    let rows = |at: &[f64]| vec![vec![(at[0] - 2.0).powi(2) + (at[1] - 1.0).powi(2), at[0] + at[1]]];
    finds(&["x=-5..5", "y=-5..5"], &["g<=2"], rows, 0, 0.5, 2e-3);
}

#[test]
fn the_can_of_least_surface() {
    // For a volume of 2 π, the radius is 1, the height 2, and the surface 6 π.
    let rows = |at: &[f64]| vec![vec![2.0 * at[0] * (at[0] + at[1]), at[0] * at[0] * at[1]]];
    finds(&["r=0.2..4", "h=0.2..6"], &["v>=2"], rows, 0, 6.0, 0.02);
}

#[test]
fn the_lowest_point_of_a_small_ball_in_four_axes() {
    // The ball fills 0.4 % of the box. The sum is least at 1 - 1/2 on each axis.
    let rows = |at: &[f64]| vec![vec![at.iter().sum(), at.iter().map(|own| (own - 1.0).powi(2)).sum()]];
    finds(&["a=-3..3", "b=-3..3", "c=-3..3", "d=-3..3"], &["g<=1"], rows, 0, 2.0, 0.01);
}

#[test]
fn whole_numbers_and_names_beside_a_range() {
    // With n x = 12, the sum 3 x + n is least at n = 6 and x = 2. A name of two letters adds nothing.
    let rows = |at: &[f64]| vec![vec![3.0 * at[0] + at[1] + (at[2] - 2.0).abs(), at[0] * at[1]]];
    finds(&["x=0.5..10", "n=1..20:20", "law=a,bb,cccc"], &["g>=12"], rows, 0, 12.0, 0.03);
}

#[test]
fn a_row_that_wins_only_near_its_own_optimum() {
    let rows = |at: &[f64]| vec![vec![1.0 + (at[0] - 2.0).powi(2) / 50.0], vec![0.9 + 30.0 * (at[0] - 7.3).powi(2)]];
    finds(&["x=0..10"], &[], rows, 1, 0.9, 2e-3);
}

#[test]
fn a_bowl_and_a_limit_on_a_logarithmic_range() {
    // Each is least at x = 3. The tolerance on the bowl is 0.02 in x.
    for range in ["x=0.01..100:log", "x=0.001..1000:log"] {
        finds(&[range], &[], |at| vec![vec![(at[0] - 3.0).powi(2)]], 0, 0.0, 4e-4);
        finds(&[range], &["g>=9"], |at| vec![vec![at[0], at[0] * at[0]]], 0, 3.0, 0.01);
    }
}

#[test]
fn fresh_seeds_give_students_interval_and_a_paired_gap() {
    let finalist =
        |shift: f64| [Some(1.0), None, Some(2.0), Some(6.0)].map(|own| own.map(|own| vec![own + shift, own])).to_vec();
    let fresh = Fresh::new(vec![finalist(0.0), finalist(0.5)]);
    // The mean is 3 and the variance 7, so the interval reaches 4.303 √(7 / 3) = 6.573.
    let mean = fresh.mean(0, 0).unwrap();
    assert!(mean.value == 3.0 && (mean.high - 9.573).abs() < 1e-3, "{mean:?}");
    assert_eq!(fresh.gap().map(|gap| (gap.low, gap.high)), Some((0.5, 0.5)));
    let feasible = |text: &str| fresh.feasible(0, &[Constraint::parse(text).unwrap()]);
    assert_eq!(["g<=2", "g<2", "g >= 2", "g>6"].map(feasible), [2, 1, 2, 0]);
}
