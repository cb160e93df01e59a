//! Warnings: where they show, and the slips that any stage's input can hold.

use crate::project::{Project, numbers, text};

const PIPELINE: &str = "stages:
  records: {uses: read, with: {path: events.csv, columns: {volume_m3: Volume (10³ m³)}}}
  total: {uses: sql, inputs: {t: records}, with: {query: select sum(volume_m3) as volume_m3 from t}}
";

fn project() -> Project {
    let project = Project::new(PIPELINE);
    project.write("events.csv", "Date,Volume (10³ m³)\n2001-06-01,2\n2005-06-01,0.5\n");
    project
}

#[test]
fn a_warning_is_stored_and_shown_everywhere_until_its_hint_is_followed() {
    let project = project();
    let words = "`Volume (10³ m³)` is in 1000 m3, but `volume_m3` is in m3";
    for _ in ["ran", "cached"] {
        let warnings = project.json("run p.yaml --json")["warnings"].clone();
        assert_eq!(warnings[0]["stage"], "records");
        assert!(warnings[0]["message"].as_str().unwrap().contains(words));
        assert!(text(&project.output("show p.yaml total").stderr).contains("warning: p.yaml:2: stage `records`"));
        project.refuses("run p.yaml --strict", &[words, "convert: true"]);
    }
    let page = project.read("reports/p/report.html");
    assert!(page.find("is in 1000 m3").unwrap() < page.find("<table").unwrap());
    assert_eq!(numbers(&project.table("show p.yaml total"), "volume_m3"), [2.5]);

    project.edit("p.yaml", "events.csv,", "events.csv, convert: true,");
    assert_eq!(numbers(&project.table("show p.yaml total --strict"), "volume_m3"), [2500.0]);
    project.edit("p.yaml", "convert: true", "convert: false");
    assert_eq!(numbers(&project.table("show p.yaml total --strict"), "volume_m3"), [2.5]);
    assert_eq!(project.json("run p.yaml --json")["warnings"], serde_json::json!([]));
    let note = "may be in the unit of the file";
    assert!(project.read("reports/p/report.html").contains(note) && !page.contains(note));
}

#[test]
fn a_parameter_that_nothing_uses_is_told() {
    let project = Project::new(
        "params: {max_minor: 1, max_minors: 2}\nstages: {a: {uses: sql, with: {query: select $max_minor}}}",
    );
    project.refuses("run p.yaml --strict", &["p.yaml:1", "nothing uses the parameter `max_minors`", "`max_minor`?"]);
}

#[test]
fn a_misnamed_optional_column_is_told_and_an_extra_one_is_not() {
    let project = Project::empty();
    project.ok("init dams --from dams");
    let run = "run dams --strict --set scenarios=20 --set histories=100";
    let name = "dams/data/dams/profile.csv";
    let profile = project.read(name);
    let with_column = |title: &str| {
        let cell = |(index, line): (usize, &str)| format!("{line},{}\n", if index == 1 { title } else { "1" });
        project.write(name, profile.lines().enumerate().map(cell).collect::<String>());
    };
    with_column("photo");
    assert!(!text(&project.output(run).stderr).contains("is not used"));
    project.write(name, profile.replacen("floor_m", "floor", 1));
    project.refuses(run, &["`floor` is not used", "floor_m"]);
}

#[test]
fn a_stray_word_is_blamed_and_its_hint_keeps_the_row() {
    let project = Project::new(
        "stages:\n  events: {uses: read, with: {path: e.csv}}\n  fit: {uses: fit_gpd, inputs: {events: events}, with: {column: volume_m3}}",
    );
    let rows: String = (1..30).map(|rank| format!("{rank};{},5\n", 300 * rank * rank)).collect();
    project.write("e.csv", format!("id;volume_m3\n{rows}30;~5000\n"));
    project.refuses("show p.yaml fit", &["e.csv:31", "`missing: [\"~5000\"]`"]);
    project.edit("p.yaml", "e.csv", "e.csv, missing: [\"~5000\"]").ok("show p.yaml fit");
}

#[test]
fn one_slip_is_told_once() {
    let run = Project::empty().json("run basin --set costs_eur=[17,42,59] --dry-run --json");
    assert_eq!(run["warnings"].as_array().unwrap().len(), 1, "{}", run["warnings"]);
}

#[test]
fn a_spreadsheets_day_numbers_count_as_dates() {
    let project = Project::new(
        "stages:\n  e: {uses: read, with: {path: e.csv}}\n  rate: {uses: event_rate, inputs: {events: e}}",
    );
    // 1 January, 31 December 2020, and 1 January 2021.
    project.write("e.csv", "date\n43831\n44196\n44197\n");
    assert_eq!(numbers(&project.table("show p.yaml rate --strict"), "rate_per_year"), [1.5]);
}

/// The warnings of a small run of an example, after some edits to its files.
fn told(example: &str, edits: &[(&str, &str, &str)], flags: &str) -> String {
    let project = Project::empty();
    project.ok(&format!("init s --from {example}"));
    for (file, old, new) in edits {
        project.edit(&format!("s/{file}"), old, new);
    }
    text(&project.output(&format!("show s costs --set scenarios=60 --set histories=100 {flags}")).stderr)
}

#[test]
fn slips_of_wiring_are_told() {
    let pipeline = |old, new| [("pipeline.yaml", old, new)];
    let quiet = "--set floods_per_year=0.02";
    assert!(told("dams", &pipeline(", scenarios: floods.scenarios", ""), quiet).contains("no flood are left out"));
    let both = [
        ("pipeline.yaml", "watch: [$dam]", "watch: [$dam, Lower]"),
        ("pipeline.yaml", "uses: stays", "uses: stays\n    by: dam"),
    ];
    assert!(told("dams", &both, "").contains("several values of `dam` are pooled"));
    let shadowed = [("parts/maintenance.yaml", "max_major: $max_major", "max_major: $max_minor")];
    assert!(told("dams", &shadowed, "").contains("nothing uses the parameter `max_major`"));
    assert!(told("basin", &pipeline(", boulders: boulders", ""), "").contains("`boulders`"));
}

#[test]
fn slips_in_the_examples_files_are_told() {
    assert!(
        told("basin", &[("data/basin/events.csv", "31400", "31.400")], "").contains("its point may group thousands")
    );
    assert!(told("dams", &[("data/dams/profile.csv", "floor_m", "bedrock_m")], "").contains("`bedrock_m` is not used"));
    assert!(
        told("dams", &[("data/dams/abacus.csv", "3.5", "3,5")], "")
            .contains("it has 5, and the header on line 1 has 4")
    );
    assert!(told("dams", &[("data/dams/dams.csv", "Middle,85", "Middle,58")], "").contains("the dam at 58 m"));
}

#[test]
fn a_running_total_is_told() {
    let project = Project::new(
        "stages:\n  e: {uses: read, with: {path: e.csv}}\n  fit: {uses: fit_gpd, inputs: {events: e}, with: {column: volume_m3}}",
    );
    let rows: String = (1..20).map(|rank| format!("{}-06-01,{}\n", 2000 + rank, 300 * rank * rank)).collect();
    project.write("e.csv", format!("date,volume_m3\n{rows}")).refuses("show p.yaml fit --strict", &["running total"]);
}

#[test]
fn groups_named_by_text_in_one_input_and_by_numbers_in_another_are_told() {
    let project = Project::new(
        "stages:
  dams: {uses: read, with: {path: dams.csv}}
  repairs: {uses: read, with: {path: repairs.csv}}
  counts: {uses: sql, by: dam, inputs: {a: dams, b: repairs}, with: {query: select count(*) as repairs from b}}",
    );
    project.write("dams.csv", "dam,height_m\n1,4\n1bis,3\n").write("repairs.csv", "dam,cost_eur\n1,500\n");
    project.refuses("show p.yaml counts --strict", &["no group of `dam`", "types: {dam: text}"]);
    project.edit("p.yaml", "repairs.csv", "repairs.csv, types: {dam: text}");
    assert_eq!(numbers(&project.table("show p.yaml counts --strict"), "repairs"), [1.0, 0.0]);
}
