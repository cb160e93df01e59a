use serde_json::{Value, json};
use talweg_core::error::Result;
use talweg_core::table::{Column, Row, Table};

use super::compare::*;
use super::departures::departures;
use super::line::*;
use super::printed::Printed;
use super::score::Score;
use super::target::PUBLISHED;

fn published(values: &[(&str, Option<&str>)]) -> Table {
    let row = |(index, (value, corrected)): (usize, &(&str, Option<&str>))| Published {
        id: format!("p/t1/s{index}"),
        published: (*value).to_owned(),
        unit: None,
        corrected: corrected.map(str::to_owned),
        note: None,
        kind: None,
    };
    Published::table(&values.iter().enumerate().map(row).collect::<Vec<_>>())
}

/// Row `i` computes `computed[i]`. Its studies give 0, 1, … 200, whose central 95 % are 5 to 195.
fn lines(published: &Table, computed: &[f64], changes: Value, departures: &[Departure]) -> Result<Vec<Line>> {
    let table = |rows: Vec<(usize, f64)>| {
        let (strategies, values): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        Table::new([("s", Column::of(&strategies)), ("v", Column::of(&values))])
    };
    let source = |name: &str| match name {
        PUBLISHED => Ok(published.clone()),
        "ours" => table(computed.iter().copied().enumerate().collect()),
        _ => table((0..computed.len()).flat_map(|row| (0..=200).map(move |value| (row, f64::from(value)))).collect()),
    };
    let mut entry = json!({"id": "p/t1/s{s}", "from": "ours", "column": "v", "route": "physics", "role": "predicted"});
    entry.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    compare("p/", &[serde_json::from_value(entry).unwrap()], &source, departures)
}

fn verdicts(lines: &[Line]) -> Vec<&str> {
    lines.iter().map(|line| &*line.verdict).collect()
}

#[test]
fn a_match_rounds_to_the_printed_value() {
    let table = published(&[("3.30", None), ("3.30", None), ("3.3", None), ("6100", None)]);
    let computed = [3.304, 3.306, 3.34, 6149.0];
    let found = lines(&table, &computed, json!({}), &[]).unwrap();
    assert_eq!(verdicts(&found), ["matches", "differs", "matches", "differs"]);
    assert_eq!(lines(&table, &computed, json!({"rounded": true}), &[]).unwrap()[3].verdict, "matches");
    assert_eq!(lines(&published(&[("1", None)]), &[0.029], json!({}), &[]).unwrap()[0].verdict, "differs");
    assert_eq!(Printed::parse("1.50e3").map(|printed| printed.step(false)), Some(10.0));
}

#[test]
fn intervals_and_errata_decide_the_other_verdicts() {
    let table = published(&[("195", None), ("196", None), ("450", Some("500")), ("450", Some("500")), ("1", None)]);
    let changes = json!({"studies": "studies", "cause": "Another slope.", "missing": "Too rare"});
    let found = lines(&table, &[100.0, 100.0, 499.6, 450.0], changes, &[]).unwrap();
    // Agreeing with a misprint is no match.
    assert_eq!(verdicts(&found), ["consistent", "differs", "erratum", "differs", "differs"]);
    assert_eq!((found[0].low, found[0].high), (Some(5.0), Some(195.0)));
    let notes = [0, 1, 4].map(|row| found[row].note.as_deref());
    assert_eq!((notes, found[4].computed), ([None, Some("Another slope"), Some("Too rare")], None));
}

#[test]
fn published_values_move_no_computed_value() {
    let computed = |value: &str| {
        let found = lines(&published(&[(value, None)]), &[42.5], json!({"studies": "studies"}), &[]).unwrap();
        (found[0].computed, found[0].low, found[0].high)
    };
    assert_eq!(computed("42"), computed("9000.25"));
}

#[test]
fn wrong_wiring_is_refused() {
    let refusal = |changes| lines(&published(&[("1", None)]), &[1.0, 2.0], changes, &[]).unwrap_err().to_string();
    assert!(refusal(json!({"id": "p/t2/s{s}"})).contains("unknown published id"));
    assert!(refusal(json!({"id": "p/t1/s0"})).contains("has two values"));
    assert!(refusal(json!({"where": {"s": 7}})).contains("no row of `ours`"));
}

#[test]
fn other_parameters_void_the_comparison() {
    let paper = serde_json::from_value(json!({"interval": 1, "thresholds": [2200, 10000]})).unwrap();
    let here = json!({"interval": 1.0, "thresholds": [3000, 10000]});
    let found = departures(&paper, |name| Ok(here[name].clone())).unwrap();
    assert_eq!(
        found.iter().map(|found| (&*found.parameter, &*found.here)).collect::<Vec<_>>(),
        [("thresholds", "[3000, 10000]")]
    );
    assert!(!lines(&published(&[("1", None)]), &[1.0], json!({}), &found).unwrap()[0].applies());
}

#[test]
fn a_score_counts_each_independent_value_once_and_a_missing_one_as_a_miss() {
    let line = |published: f64, computed: Option<f64>, width: f64, verdict: Verdict| Line {
        published,
        computed,
        low: computed.map(|value| value - width),
        high: computed.map(|value| value + width),
        baseline: Some(12.0),
        route: "physics".into(),
        role: "predicted".into(),
        verdict: verdict.name().into(),
        ..Line::default()
    };
    let agreeing = line(10.0, Some(11.0), 2.0, Verdict::Consistent);
    let lines = [
        agreeing.clone(),
        line(20.0, Some(15.0), 2.0, Verdict::Differs),
        line(5.0, None, 0.0, Verdict::Differs),
        Line { route: "tables".into(), ..agreeing.clone() },
        Line { role: "fitted".into(), ..agreeing.clone() },
        Line { kind: Some("forced".into()), ..agreeing },
    ];
    let score = Score::of(&lines, Route::Physics, Role::Predicted).unwrap();
    // The widths are 20 % and 10 %. The errors are 1 and 5, and the baseline's 2 and 8.
    assert_eq!((score.values, score.agree, score.half_width_percent), (3, 1, Some(15.0)));
    assert_eq!((score.error, score.baseline_error), (Some(3.0), Some(5.0)));
}

#[test]
fn a_baseline_copies_another_value_and_never_its_own() {
    let table = published(&[("10", None), ("450", Some("30"))]);
    let found = lines(&table, &[1.0, 2.0], json!({"baseline": {"s0": "s1", "s1": "s1"}}), &[]).unwrap();
    assert_eq!([found[0].baseline, found[1].baseline], [Some(30.0), None]);
}

#[test]
fn arithmetic_may_differ_by_the_rounding_of_its_inputs() {
    let found = lines(&published(&[("3.9", None), ("4.1", None)]), &[2.0, 2.0], json!({"rounding": "v"}), &[]).unwrap();
    assert_eq!((verdicts(&found), found[0].high), (vec!["consistent", "differs"], Some(4.0)));
}
