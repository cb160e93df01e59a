//! Records of events and of durations, as they really come.

use crate::project::{Project, numbers};
use crate::slips::warns;

fn project(stage: &str, table: &str) -> Project {
    let project = Project::new(&format!("stages:\n  t: {{uses: read, with: {{path: t.csv}}}}\n  s: {{{stage}}}\n"));
    project.write("t.csv", table);
    project
}

const RATE: &str = "uses: event_rate, inputs: {events: t}";
const CURVE: &str = "uses: kaplan_meier, inputs: {durations: t}";

#[test]
fn a_year_or_a_month_alone_counts_for_the_rate() {
    let mixed = project(RATE, "date,volume_m3\n1987,6600\n1991-07-01,500\n1998-08,7400\n2003-07-10,14400\n");
    assert_eq!(numbers(&mixed.table("show p.yaml s --strict"), "rate_per_year"), [4.0 / 17.0]);
    assert_eq!(numbers(&mixed.table("show p.yaml s.season"), "share")[5..9], [0.0, 2.0 / 3.0, 1.0 / 3.0, 0.0]);

    let years = project(RATE, "date\n1987\n1987\n1990\n");
    assert_eq!(numbers(&years.table("show p.yaml s"), "rate_per_year"), [0.75]);
    warns(&years, "show p.yaml s", &["the season is not known"]);
}

#[test]
fn a_fit_names_its_methods_and_answers_where_the_likelihood_has_no_peak() {
    let fit = "uses: fit_gpd, inputs: {events: t}, with: {column: volume_m3}";
    let found = project(fit, "volume_m3\n1000\n2000\n3000\n4000\n5000\n6000\n").table("show p.yaml s --strict");
    assert_eq!([&found[0]["estimator"], &found[0]["interval_method"]], ["zhang_stephens", "parametric_bootstrap"]);
    // Even steps are a uniform law, whose shape is -1.
    assert!((numbers(&found, "shape_low")[0]..numbers(&found, "shape_high")[0]).contains(&-1.0), "{found}");

    let basin = Project::empty().table("show basin volumes");
    // The large-sample formula gives 0.125. Fits to records of 31 events drawn from the law spread by about 0.22.
    assert!((numbers(&basin, "shape_se")[0] - 0.22).abs() < 0.04, "{basin}");
}

#[test]
fn a_survival_curve_has_no_interval_until_its_first_event() {
    let curve = project(CURVE, "time,event\n1,0\n2,0\n3,1\n4,1\n").table("show p.yaml s");
    let has_interval = |row: &serde_json::Value| row["lower"].is_number() && row["upper"].is_number();
    assert_eq!(curve.as_array().unwrap().iter().map(has_interval).collect::<Vec<_>>(), [false, false, true, false]);
    assert!(curve[0]["at_risk"].is_i64());
}

#[test]
fn weights_and_late_entry_are_used_on_request_and_warned_of_otherwise() {
    let table = "time,event,weights,entry\n2,1,1.5,0\n4,1,0.5,0\n5,0,2,3\n";
    warns(&project(CURVE, table), "show p.yaml s", &["`weights: weights`", "`entry: entry`"]);
    let used = project(&format!("{CURVE}, with: {{weights: weights, entry: entry}}"), table);
    let curve = used.table("show p.yaml s --strict");
    // At 2, 1.5 of 2 end. The third row then enters, and at 4, 0.5 of 2.5 end.
    assert_eq!(numbers(&curve, "at_risk"), [2.0, 2.5, 2.0]);
    assert_eq!(numbers(&curve, "survival"), [0.25, 0.2, 0.2]);
}

#[test]
fn other_codes_of_events_are_refused_with_a_query_that_recodes_them() {
    for (table, query) in [
        ("time,event\n1,2\n2,1\n3,2\n", "select time, event - 1 as event from t"),
        ("time,event\n1,failed\n2,sound\n3,failed\n", "select time, cast(event as text) = 'failed' as event from t"),
    ] {
        let project = project(CURVE, table);
        project.refuses("run p.yaml", &["t.csv:2", "recode", query]);
        let recoded = format!("  r: {{uses: sql, inputs: {{t: t}}, with: {{query: \"{query}\"}}}}\n  s: ");
        project.edit("p.yaml", "durations: t", "durations: r").edit("p.yaml", "  s: ", &recoded);
        assert_eq!(numbers(&project.table("show p.yaml s"), "events"), [1.0, 0.0, 1.0]);
    }
}

#[test]
fn the_cut_of_flood_peaks_grows_with_a_size_trend() {
    let project = Project::new(
        "stages:\n  s:\n    uses: floods\n    with: {scenarios: 20, horizon_years: 100, floods_per_year: 1, peak_shape: 3, \
         peak_scale_m3s: 2, max_peak_m3s: 8, peak_s: 1800, end_s: 3600, trend: {size_per_year: 0.01}}",
    );
    let floods = project.table("show p.yaml s");
    let peaks = numbers(&floods, "peak_m3s").into_iter().zip(numbers(&floods, "time_years"));
    let highest = peaks.map(|(peak_m3s, time_years)| peak_m3s / (0.01 * time_years).exp()).fold(0.0, f64::max);
    assert!((7.9..=8.0).contains(&highest), "{highest}");
}
