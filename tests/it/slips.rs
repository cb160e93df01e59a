//! Slips of unit, order, sign and size in the examples. Each must give a warning, or be refused.

use crate::project::{Project, numbers, text};

/// A project with a copy of an example in `study`.
fn example(name: &str) -> Project {
    let project = Project::empty();
    project.ok(&format!("init study --from {name}"));
    project
}

const COSTS: &str = "show study costs --set scenarios=60 --set histories=100";

/// The command must succeed, and warn with a cause, a hint and each of `words`.
#[track_caller]
pub fn warns(project: &Project, line: &str, words: &[&str]) {
    let output = project.output(line);
    let message = text(&output.stderr);
    assert!(output.status.success(), "`talweg {line}` failed: {message}");
    for word in words.iter().chain(&["warning", "cause: ", "hint: "]) {
        assert!(message.contains(word), "`talweg {line}` did not say `{word}`:\n{message}");
    }
}

/// Each slip is a file below `study`, a text in it, what replaces that, and the words of the warning.
#[track_caller]
fn each_edit_warns(project: &Project, slips: &[(&str, &str, &str, &[&str])]) {
    for (file, old, new, words) in slips {
        let path = format!("study/{file}");
        let original = project.read(&path);
        warns(project.edit(&path, old, new), COSTS, words);
        project.write(&path, original);
    }
}

/// Multiplies one column of a CSV file.
fn scale(project: &Project, path: &str, column: usize, factor: f64) {
    let line = |line: &str| {
        let cell = |(index, cell): (usize, &str)| match cell.parse::<f64>() {
            Ok(value) if index == column => (value * factor).to_string(),
            _ => cell.to_owned(),
        };
        line.split(',').enumerate().map(cell).collect::<Vec<_>>().join(",") + "\n"
    };
    project.write(path, project.read(path).lines().map(line).collect::<String>());
}

#[test]
fn the_examples_as_they_are_give_no_warning() {
    for name in ["basin", "dams"] {
        example(name).ok(&format!("{COSTS} --strict"));
    }
}

#[test]
fn slips_in_a_policy_are_warned_of() {
    let project = example("basin");
    for (change, words) in [
        ("repair_years=[30,60,90]", "longer than the interval"),
        ("repair_years=[0.3,0.2,0.1]", "`repair_years` may be out of order"),
        ("thresholds_m3=[15000,60000,120000]", "is never reached"),
        ("thresholds_m3=[1e6,2e6,3e6]", "every strategy costs nothing"),
        ("thresholds_m3=[1.5,6,12]", "thresholds are unusually low"),
        ("thresholds_m3=[1.5,6000,12000]", "thresholds may be in two units"),
        ("thresholds_m3=[1500,6000,120000]", "strategy 4 costs nothing"),
        ("inspection_years=12", "`inspection_years` is unusually large"),
        ("inspection_years=365", "no inspection falls before the horizon"),
        ("costs_eur=[12,30,55]", "prices are unusually low"),
        ("costs_eur=[12,30000,55000]", "prices may be in two units"),
        ("costs_eur=[55000,30000,12000]", "`costs_eur` may be out of order"),
        ("costs_eur=[0,0,0]", "every strategy costs nothing"),
        ("smallest_m3=12000", "are not simulated"),
    ] {
        warns(&project, &format!("{COSTS} --set {change}"), &[words]);
    }
}

#[test]
fn slips_in_the_basins_tables_are_warned_of() {
    let [events, openings, boulders] = ["events", "openings", "boulders"].map(|name| format!("data/basin/{name}.csv"));
    each_edit_warns(
        &example("basin"),
        &[
            (&events, "1987-07-07,18000\n", "1987-07-07,18000\n1987-07-07,18000\n", &["events.csv:5", "row twice"]),
            (&events, "1987-06-09", "1888-06-09", &["no event from 1889 to 1986", "`first_year: 1987`"]),
            (&events, "2024-08-20", "2204-08-20", &["`last_year: 2022`"]),
            (&events, ",31400", ",314000", &["events.csv:34", "far larger"]),
            (&events, ",6600", ",6.6", &["events.csv:3", "two units"]),
            (&events, "1995-08-20,", "1995-08-20,0", &["`missing: [0]`"]),
            (&events, "1995-08-20,", "1995-08-20,99999", &["`missing: [99999]`"]),
            (&openings, "slot,3.5", "slot,350", &["openings.csv:2", "never fill"]),
            (&openings, "slit,2.5", "slit,25", &["openings.csv:3", "much wider"]),
            (&openings, ",45", ",0.785", &["openings.csv:4", "degrees"]),
            (&openings, "1001.5", "1015", &["taller than the dam"]),
            (&openings, "weir,8,1006,1008", "weir,8,1016,1018", &["above the storage curve"]),
            (&openings, "slit,2.5,1003,1006,\nweir,8,1006,1008,45\n", "", &["no crest"]),
            (&boulders, "0.5,1,60,10000\n1,2,4,10000\n2,3,0.5,10000\n", "", &["no boulders"]),
            (&boulders, "1,2,4,10000\n", "1,2,4,10000\n1,2,4,10000\n", &["boulders.csv:4", "overlap"]),
            (&boulders, "10000", "100", &["unusually many boulders"]),
            (
                "pipeline.yaml",
                "$states, horizon_years: $horizon_years",
                "$states, horizon_years: 2",
                &["horizon does not fit"],
            ),
        ],
    );
}

#[test]
fn a_column_in_another_unit_is_warned_of() {
    for (name, file, column, factor, words) in [
        ("basin", "events", 1, 0.001, "in m3"),
        ("basin", "events", 1, 100.0, "dwarf the basin"),
        ("basin", "openings", 1, 0.1, "narrower than any boulder"),
        ("basin", "storage", 1, 0.001, "basin has an unusual size"),
        ("basin", "storage", 1, 1000.0, "basin has an unusual size"),
        ("dams", "profile", 2, 100.0, "`width_m` is unusually large"),
        ("dams", "dams", 3, 100.0, "`height_m` is unusually large"),
        ("dams", "abacus", 2, 100.0, "not a percentage"),
    ] {
        let project = example(name);
        scale(&project, &format!("study/data/{name}/{file}.csv"), column, factor);
        warns(&project, COSTS, &[words]);
    }
}

#[test]
fn slips_in_the_dams_example_are_warned_of() {
    let project = example("dams");
    for (change, words) in [
        ("floods_per_year=10 --set horizon_years=5", "one flood in 10 years is 0.1"),
        ("peaks.scale_m3s=0.002", "floods do not fit the channel"),
        ("d50_m=0.1 --set d90_m=0.04", "`d50_m` is larger than `d90_m`"),
        ("soil.limit_pressure_kpa=2", "2 MPa"),
        ("thresholds=[0.7,0.5,-0.2]", "state 4 is never reached"),
    ] {
        warns(&project, &format!("{COSTS} --set {change}"), &[words]);
    }
    let [profile, dams] = ["profile", "dams"].map(|name| format!("data/dams/{name}.csv"));
    each_edit_warns(
        &project,
        &[
            (&profile, "85,1183.2,7,1178.2\n", "", &["dams.csv:3", "no drop"]),
            (&profile, "85,1183.2,7,1178.2\n", "92,1183.2,7,1178.2\n", &["no drop", "after 85 m"]),
            (&profile, "0,1200,9,", "0,1200,90,", &["profile.csv:4", "width changes"]),
            (&profile, "7,1178.2", "7,5", &["profile.csv:7", "not as a thickness"]),
            (&profile, "165,1171,", "165,1179,", &["the bed climbs"]),
            (&dams, "Middle,85,5,7.5", "Middle,85,5,4", &["dams.csv:3", "no footing"]),
            (&dams, "Middle,85,5,", "Middle,85,50,", &["much wider than the bed"]),
            (&dams, "2,5.5,10\nLower", "2,10,5.5\nLower", &["dams.csv:3", "unusually thick"]),
            (&dams, "2,5.5,10\nLower", "1,1.5,10\nLower", &["fails with no flood"]),
            ("data/dams/abacus.csv", "2,3.5,6", "6,3.5,2", &["deeper than it is wide or long"]),
            ("pipeline.yaml", "1800\n      end_s: 3600", "30\n      end_s: 60", &["an hour is 3600"]),
            ("pipeline.yaml", "spacing_m: 5", "spacing_m: 50", &["too far apart"]),
        ],
    );
}

#[test]
fn a_survey_in_another_order_gives_the_same_costs() {
    let reversed = |project: &Project, path: &str| {
        let content = project.read(path);
        let (head, mut rows): (Vec<&str>, Vec<&str>) =
            content.lines().partition(|line| line.contains(char::is_alphabetic));
        rows.reverse();
        project.write(path, [head, rows].concat().join("\n"));
    };
    let costs = |project: &Project| numbers(&project.table(&format!("{COSTS} --strict")), "cost_eur");
    let basin = example("basin");
    let expected = costs(&basin);
    reversed(basin.edit("study/data/basin/storage.csv", "1000,0\n", "1000,0.006\n"), "study/data/basin/storage.csv");
    assert_eq!(costs(&basin), expected);

    let dams = example("dams");
    let expected = costs(&dams);
    let profile = "study/data/dams/profile.csv";
    dams.edit(profile, "85,1187.2,7,1182.2\n85,1183.2,7,1178.2", "85,1183.2,7,1178.2\n85,1187.2,7,1182.2");
    assert_eq!(costs(&dams), expected);
    reversed(&dams, profile);
    assert_eq!(costs(&dams), expected);
    scale(&dams, profile, 0, -1.0);
    scale(&dams, "study/data/dams/dams.csv", 1, -1.0);
    assert_eq!(costs(&dams), expected);
}

#[test]
fn the_hints_about_a_record_work() {
    let project = example("basin");
    project.edit("study/data/basin/events.csv", "1987-06-09,6600", "1888-06-09,6600\n1987-06-09,6600");
    project.edit(
        "study/pipeline.yaml",
        "inputs: {events: records}}",
        "inputs: {events: records}, with: {first_year: 1987}}",
    );
    assert_eq!(numbers(&project.table("show study rate --strict"), "rate_per_year"), [34.0 / 38.0]);

    project.edit("study/data/basin/events.csv", "1995-08-20,", "1995-08-20,-9999");
    project.refuses("show study volumes", &["events.csv:10", "`missing: [-9999]`"]);
    project.edit("study/pipeline.yaml", "events.csv", "events.csv, missing: [-9999]");
    assert_eq!(numbers(&project.table("show study volumes --strict"), "exceedance_share"), [1.0]);
}

#[test]
fn slips_in_a_risk_study_are_warned_of() {
    let project = Project::empty();
    for (change, words) in [
        ("slope_m_per_m=53", "not percent"),
        ("reductions=[0,0.5,0.8]", "a worse state protects better"),
        ("rates_per_year=[20,50]", "one over the mean sojourn"),
        ("discount_rate=1", "1 % is 0.01"),
        ("construction_eur=1000", "in euros"),
        ("max_area_m2=100", "a hectare"),
        ("asset_value_eur_per_m2=2", "value of one m2"),
        ("debris_volumes.scale_m3=27", "in m3"),
    ] {
        warns(&project, &format!("show risk benefit --set {change}"), &[words]);
    }
}

#[test]
fn a_run_that_the_boulders_do_not_list_is_warned_of() {
    let project = Project::new(
        "stages:
  events: {uses: read, with: {path: events.csv}}
  structures: {uses: read, with: {path: structures.csv}}
  openings: {uses: read, with: {path: openings.csv}}
  boulders: {uses: read, with: {path: boulders.csv}}
  routed:
    uses: barrier_series
    inputs: {events: events, structures: structures, openings: openings, boulders: boulders}
    with: {event: design}
",
    );
    let event = "design,5000,20,0.1,0.04";
    project
        .write("events.csv", format!("run,event,volume_m3,peak_m3s,time_lag,deposition_slope\n1,{event}\n2,{event}\n"))
        .write("structures.csv", "structure,channel_width_m,channel_slope\nbridge,8,0.1\n")
        .write("openings.csv", "structure,shape,width_m,base_m\nbridge,slit,4,100\n")
        .write("boulders.csv", "run,diameter_min_m,diameter_max_m,count,reference_m3\n1,1,2,20,5000\n");
    warns(&project, "show p.yaml routed", &["no row for run 2"]);
}
