//! `init`, a user's own files, and `diff`.

use serde_json::{Value, json};

use crate::project::{Project, numbers, repository};
use crate::sweep::options;

#[test]
fn every_shipped_study_can_be_copied_whole() {
    let project = Project::empty();
    for entry in
        std::fs::read_dir(repository().join("pipelines")).unwrap().flatten().filter(|entry| entry.path().is_file())
    {
        let name = entry.path().file_stem().unwrap().to_str().unwrap().to_owned();
        project.ok(&format!("init mon~été/{name} --from {name}"));
        assert!(project.read(&format!("mon été/{name}/pipeline.yaml")).starts_with("# yaml-language-server: $schema="));
        assert_eq!(project.ok(&format!("run mon~été/{name} --dry-run")), project.ok(&format!("run {name} --dry-run")));
    }
}

#[test]
fn init_replaces_no_file() {
    let project = Project::empty();
    project.write("mine/pipeline.yaml", "mine").refuses("init mine", &["pipeline.yaml", "nothing has been written"]);
    assert_eq!(crate::project::files_below(&project.path("mine")).len(), 1);
    project.refuses("init other --from clart", &["did you mean `claret`?"]);
}

#[test]
fn a_header_in_another_case_and_a_pipeline_in_utf16_work_as_they_are() {
    let pipeline = "# Durées\r\nstages:\r\n  data: {uses: read, with: {path: d.csv, columns: {time: Durée}}}\r\n  \
        kept: {uses: sql, inputs: {t: data}, with: {query: select * from t where site <> 'B'}}\r\n  \
        curve: {uses: kaplan_meier, inputs: {durations: kept}, by: site}\r\n";
    let project = Project::empty();
    project
        .write("p.yaml", format!("\u{feff}{pipeline}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    project.write("d.csv", b"Relev\xe9s\r\nSITE;DUR\xc9E;Event\r\nA;1,5;1\r\nA;2;0\r\nB;1;1\r\n");
    assert_eq!(numbers(&project.table("show p.yaml curve"), "survival").last(), Some(&0.5));
}

#[test]
fn diff_names_the_parameters_and_values_that_differ() {
    let project = options();
    project.ok("run p.yaml --out old");
    project.ok("run p.yaml --out new --set b.1=6");
    let brief = |line: &str| -> Vec<Value> {
        let rows = project.table(line);
        rows.as_array()
            .unwrap()
            .iter()
            .map(|row| json!([row["name"], row["row"], row["column"], row["before"], row["after"]]))
            .collect()
    };
    let expected = [json!(["b.1", null, null, "5", "6"]), json!(["costs", "kind=2", "cost", "5", "6"])];
    assert_eq!(brief("diff old new --table costs"), expected);
    assert_eq!(brief("diff p.yaml --set b.1=6 --table costs"), expected);
    let mut from_reports = brief("diff old/provenance.json new --table costs --store elsewhere");
    assert_eq!(from_reports.remove(1)[0], "costs", "the stage's hashes differ");
    assert_eq!(from_reports, expected);
    assert!(brief("diff old p.yaml").is_empty());
    project.refuses("diff old new --table cost", &["did you mean `costs`?"]);
}

#[test]
fn slips_of_unit_or_datum_are_refused() {
    let project = Project::empty();
    let small = "--set scenarios=5 --set histories=20";
    project.refuses("run basin --set thresholds_m3=[1500,6000]", &["basin.yaml:", "it lists 2, for 4 states"]);
    project.refuses(&format!("run dams --set thresholds=[70,50,20] {small}"), &["no scenario starts in state 1"]);
    project.ok("init basin");
    project.write("basin/data/basin/openings.csv", "shape,width_m,base_m\nslit,2,0\n");
    project.refuses(&format!("run basin {small}"), &["openings.csv:2", "one datum"]);
    project.ok("init dams --from dams");
    project.edit("dams/data/dams/dams.csv", "Middle,85,5,7.5", "Middle,85,5,2");
    project.refuses(&format!("run dams {small}"), &["dams.csv:3", "underside of the foundation"]);
    project.write("t.csv", "scenario,time_years,x\n1,1995,5\n").write(
        "p.yaml",
        "stages:\n  t: {uses: read, with: {path: t.csv}}\n  \
         s: {uses: stays, inputs: {trajectories: t}, with: {column: x, thresholds: [1, 2, 3], horizon_years: 50}}",
    );
    project.refuses("run p.yaml", &["calendar years"]);
}

#[test]
fn a_dam_that_meets_no_flood_costs_nothing() {
    let costs = Project::empty().table("show dams costs --set floods_per_year=1e-9 --set histories=20");
    assert_eq!(numbers(&costs, "cost_eur"), [0.0; 4]);
}

#[test]
fn the_spread_of_the_cost_holds_the_noise_of_the_scenarios() {
    let project = Project::empty();
    let width = |scenarios: usize| {
        let spread = project.table(&format!("show basin spread --set scenarios={scenarios}"));
        numbers(&spread, "cost_eur_high")[3] - numbers(&spread, "cost_eur_low")[3]
    };
    // Sixteen times the scenarios divide their noise by four, and leave that of the histories.
    assert!(width(30) > 2.0 * width(480));
}

#[test]
fn a_catalogue_feeds_the_scenarios() {
    let project = Project::empty();
    project.ok("init study");
    // Ten events in the five years from 2001, all in July. Nine have a volume, and six of those are above 100 m³.
    let volumes = ["50", "100", "80", "", "150", "200", "300", "450", "800", "2000"];
    let rows: String =
        volumes.iter().enumerate().map(|(row, volume)| format!("14/07/{};{volume}\n", 2001 + row / 2)).collect();
    project.write("study/data/basin/events.csv", format!("Date;Volume_m3\n{rows}"));
    assert_eq!(numbers(&project.table("show study rate"), "rate_per_year"), [2.0]);
    let query = "select~count(*)~/~25000.0~as~rate,~min(volume_m3)~as~least,~avg(month)~as~month~from~events";
    let events = project.table(&format!("sql study {query} --set smallest_m3=100"));
    // The standard error of a Poisson rate of 4/3 over 25,000 years is 0.007.
    assert!((numbers(&events, "rate")[0] - 4.0 / 3.0).abs() < 0.03 && numbers(&events, "least")[0] >= 100.0);
    assert_eq!(numbers(&events, "month"), [7.0]);
}
