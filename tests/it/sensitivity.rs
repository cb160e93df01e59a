//! A sweep's indices, where the values are listed or the result is rounding noise.

use serde_json::Value;

use crate::project::{Project, numbers};

fn sweep(formula: &str, flags: &str) -> Value {
    let pipeline =
        format!("params: {{a: 0, b: 0}}\nstages: {{f: {{uses: sql, with: {{query: \"select {formula}\"}}}}}}");
    Project::new(&pipeline).table(&format!("sweep p.yaml --collect f {flags}"))
}

#[test]
fn morris_measures_a_move_between_listed_values_by_their_distance() {
    // For a straight line, each effect is the change over the whole range.
    let cases = [
        ("$a", "0,1", 1.0),
        ("$a", "0..4:3", 4.0),
        ("$a", "10,0,1,1,2,3", 10.0),
        ("$a", "7", 0.0),
        ("log10($a)", "1..1000:4:log", 3.0),
        ("if(cast($a as text) = 'x', 0, 5)", "x,y", 5.0),
    ];
    for (term, values, effect) in cases {
        let flags = format!("--design morris --points 8 --vary a={values} --vary b=0..1 --indices y");
        let found = numbers(&sweep(&format!("{term} + $b as y"), &flags), "mu_star");
        // A range's values are rounded to 12 digits.
        assert!((found[0] - effect).abs() < 1e-9 && (found[1] - 1.0).abs() < 1e-9, "{values}: {found:?}");
    }
}

#[test]
fn morris_visits_every_listed_value() {
    let mut visited = numbers(&sweep("$a as y", "--design morris --points 40 --vary a=1..7:7"), "y");
    visited.sort_by(f64::total_cmp);
    visited.dedup();
    assert_eq!(visited, [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
}

#[test]
fn rounding_noise_has_no_index() {
    for formula in ["($a + 0.3) * $b / $b - $a as y", "$a + $b - $a - $b as y"] {
        for design in ["sobol", "lhs"] {
            let flags = format!("--design {design} --points 16 --vary a=0.1..1 --vary b=1..3");
            let results = numbers(&sweep(formula, &flags), "y");
            assert!(results.iter().any(|result| *result != results[0]), "{formula} has no noise");
            let indices = sweep(formula, &format!("{flags} --indices y"));
            assert!(indices[0]["first_order"].is_null() && indices[1]["total_order"].is_null(), "{formula}: {indices}");
        }
    }
    let small = sweep("1e-20 * $a as y", "--design sobol --points 16 --vary a=0.1..1 --vary b=1..3 --indices y");
    assert!(numbers(&small, "total_order")[0] > 0.5);
}

#[test]
fn a_sample_too_small_for_classes_has_no_index() {
    let indices = sweep("$a as y", "--design lhs --points 8 --vary a=0..1 --vary b=0..1 --indices y");
    assert!(indices[1]["first_order"].is_null(), "{indices}");
}

#[test]
fn rounding_noise_does_not_put_a_row_on_the_front() {
    let rows = sweep("if($a = 1, 0.3, 0.1 + 0.2) as cost, -$a as risk", "--vary a=1,2 --pareto cost,risk");
    let on_front: Vec<f64> = rows
        .as_array()
        .unwrap()
        .iter()
        .filter(|row| row["pareto"] != false)
        .map(|row| row["a"].as_f64().unwrap())
        .collect();
    assert_eq!(on_front, [2.0]);
}
