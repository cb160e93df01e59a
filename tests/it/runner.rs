//! What reruns, and what does not.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use serde_json::{Value, json};

use crate::project::{Project, files_below, numbers, stage, text, with_status};

const NOTHING: [&str; 0] = [];
const PIPELINE: &str = "
params: {cutoff: 5, at: 2}
stages:
  observed: {uses: read, with: {path: d.csv}}
  short:
    uses: sql
    inputs: {observed: observed}
    with: {query: select * from observed where time < $cutoff}
  curve: {uses: kaplan_meier, inputs: {durations: short}}
  value: {uses: interpolate, inputs: {table: curve}, with: {x: time, y: [survival], at: [$at], hold_ends: true}}
";

fn finished() -> Project {
    let project = Project::new(PIPELINE);
    project.write("d.csv", "time,event\n1,1\n2,0\n3,1\n7,1\n");
    assert_eq!(project.ran(""), ["observed", "short", "curve", "value"]);
    project
}

#[test]
fn the_layout_of_the_yaml_is_not_in_the_key() {
    let project = finished();
    project.write(
        "p.yaml",
        "# A comment
stages:
  value:
    with:
      hold_ends: true
      at:
        - $at
      y: ['survival']
      x: \"time\"
    inputs: {table: curve}
    uses: interpolate
  curve: {inputs: {durations: short}, uses: kaplan_meier}
  short: {with: {query: 'select * from observed where time < $cutoff'}, inputs: {observed: observed}, uses: sql}
  observed: {with: {path: ./d.csv}, uses: read}
params: {at: 2, cutoff: 5}
",
    );
    assert_eq!(project.ran(""), NOTHING);
}

#[test]
fn the_spelling_of_a_number_is_not_in_the_key() {
    let project = finished();
    assert_eq!(project.ran("--set at=2.0"), NOTHING);
    assert_eq!(project.ran("--set at=1e-5"), ["value"]);
    assert_eq!(project.ran("--set at=0.00001"), NOTHING);
    assert_eq!(numbers(&project.table("show p.yaml value --set at=1e-5"), "time"), [1e-5]);
}

#[test]
fn nesting_and_the_ends_of_texts_are_in_the_key() {
    let project =
        Project::new("params: {x: 0}\nstages:\n  a: {uses: sql, for_each: {v: [$x]}, with: {query: select 1}}");
    for value in ["{a:~1}", "{m:~{a:~1}}", "[ab,c]", "[a,bc]"] {
        assert_eq!(project.ran(&format!("--set x={value}")), ["a"], "{value}");
    }
}

#[test]
fn no_and_on_stay_text() {
    let project = Project::new(
        "params: {no: on}\nstages:\n  on: {uses: read, with: {path: d.csv}}\n  \
         b: {uses: sql, inputs: {t: on}, with: {query: 'select *, $no as p from t'}}",
    );
    project.write("d.csv", "no,on\nno,off\n");
    assert_eq!(project.table("show p.yaml b"), json!([{"no": "no", "on": "off", "p": "on"}]));
}

#[test]
fn content_counts_and_time_stamps_do_not() {
    let project = finished();
    let stamp = |time| File::options().write(true).open(project.path("d.csv")).unwrap().set_modified(time).unwrap();
    project.write("d.csv", "time,event\n1,1\n".to_owned() + &"9.0000000000000001,1\n".repeat(250_000));
    project.ran("");
    stamp(SystemTime::now() + Duration::from_secs(60));
    assert_eq!(project.ran(""), NOTHING);
    project.edit("d.csv", "\n1,1\n", "\n2,1\n");
    stamp(SystemTime::UNIX_EPOCH);
    assert_eq!(project.ran(""), ["observed", "short", "curve", "value"]);
}

#[test]
fn the_same_bytes_stop_a_rerun_and_an_old_value_finds_its_result() {
    let project = finished();
    assert_eq!(project.ran("--set cutoff=6"), ["short"]);
    assert_eq!(project.ran("--set cutoff=8"), ["short", "curve", "value"]);
    assert_eq!(project.ran(""), NOTHING);
}

#[test]
fn a_dry_run_gives_reasons_and_writes_nothing() {
    let project = finished();
    let before = files_below(&project.path(""));
    let run = project.json("run p.yaml --dry-run --json --set cutoff=8");
    assert_eq!(with_status(&run, "would_run"), ["short", "curve", "value"]);
    assert_eq!(stage(&run, "short")["reason"], "parameter `cutoff` changed from 5 to 8");
    assert_eq!(stage(&run, "curve")["reason"], "input `durations` (`short`) may change");
    assert_eq!(files_below(&project.path("")), before);
}

#[test]
fn a_project_can_move_and_be_run_from_anywhere() {
    let (old, new) = (finished(), Project::empty());
    fs::rename(old.path(""), new.path("moved é")).unwrap();
    assert_eq!(with_status(&new.json("run moved~é/p.yaml --json"), "ran"), NOTHING);
    let output = new.command("run ../p.yaml --json").current_dir(new.path("moved é/reports")).output().unwrap();
    assert_eq!(with_status(&serde_json::from_slice(&output.stdout).unwrap(), "cached").len(), 4);
}

#[test]
fn an_artefact_is_named_by_its_bytes_and_never_used_damaged() {
    let project = finished();
    let output = stage(&project.json("run p.yaml --json"), "curve")["outputs"]["curve"].clone();
    let path = output["path"].as_str().unwrap();
    let bytes = fs::read(path).unwrap();
    assert_eq!(output["hash"], blake3::hash(&bytes).to_string());
    fs::write(path, &bytes[1..]).unwrap();
    assert_eq!(project.ran(""), ["curve"]);
    fs::remove_file(path).unwrap();
    assert_eq!(project.ran(""), ["curve"]);
    assert_eq!(fs::read(path).unwrap(), bytes);
}

#[test]
fn an_exported_table_is_restored() {
    let project = finished();
    let before = files_below(&project.path("reports"));
    project.edit("reports/p/tables/short.csv", "time", "tame");
    fs::remove_file(project.path("reports/p/report.html")).unwrap();
    assert_eq!(project.ran(""), NOTHING);
    assert_eq!(files_below(&project.path("reports")), before);
}

#[test]
fn a_failed_stage_skips_its_readers_and_keeps_the_rest() {
    let project = Project::new(
        "params: {by: 0}
stages:
  a: {uses: sql, with: {query: select 1.0 as x}}
  b: {uses: sql, inputs: {a: a}, with: {query: select x / $by as y from a}}
  c: {uses: sql, inputs: {b: b}, with: {query: select * from b}}
  d: {uses: sql, inputs: {a: a}, with: {query: select x + 1 as z from a}}",
    );
    let output = project.output("run p.yaml --json");
    let run: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(text(&output.stderr).contains("p.yaml:4: stage `b`: `y` is not a finite number"));
    assert_eq!(["ran", "failed", "skipped"].map(|status| with_status(&run, status).concat()), ["ad", "b", "c"]);
    assert_eq!(project.ran("--set by=2"), ["b", "c"]);
}

#[test]
fn repeats_are_stacked_and_parameters_are_bound_not_pasted() {
    let project = Project::new(
        "params: {name: \"x'; drop table t; --\"}
stages:
  a: {uses: sql, for_each: {n: [2, 3]}, with: {query: 'select $n * $n as square, $name as name'}}",
    );
    let name = "x'; drop table t; --";
    let rows = json!([{"n": 2, "square": 4, "name": name}, {"n": 3, "square": 9, "name": name}]);
    assert_eq!(project.table("show p.yaml a"), rows);
    assert_eq!(project.ok("sql p.yaml select~sum(square)~as~total~from~a --format csv"), "total\n13\n");
}

#[test]
fn a_pipeline_shares_the_results_of_one_that_it_uses() {
    let project = finished();
    project.write(
        "q.yaml",
        "use: {base: p.yaml}\nstages:\n  last: {uses: sql, inputs: {c: base/curve}, with: {query: select * from c}}",
    );
    assert_eq!(with_status(&project.json("run q.yaml --json"), "ran"), ["last"]);
    assert!(project.ok("graph q.yaml --format dot").contains("base/curve"));
}

#[test]
fn the_thread_count_changes_no_byte_and_the_seed_does() {
    let project = Project::empty();
    let tables = |store: &str, flags: &str| {
        project.ok(&format!("show claret costs --set scenarios=70 --set histories=300 --store {store} {flags}"));
        files_below(&project.path(store).join("objects"))
    };
    let one = tables("a", "--jobs 1");
    assert!(one.len() > 5 && one == tables("b", "--jobs 5"));
    assert!(one != tables("c", "--seed 9"));
}

#[test]
fn a_threshold_reruns_no_routing_and_a_price_no_simulation() {
    let project = Project::empty();
    let due = |change: &str| {
        let run = project.json(&format!("run claret --set scenarios=50 --set histories=100 {change} --dry-run --json"));
        let due = with_status(&run, "would_run");
        due.iter()
            .map(|name| (name.clone(), stage(&run, name)["uses"].as_str().unwrap().to_owned()))
            .collect::<Vec<_>>()
    };
    project.ok("run claret --set scenarios=50 --set histories=100");
    let after_threshold = due("--set thresholds_m3.0=3000");
    assert!(after_threshold.iter().any(|(name, _)| name == "costs"));
    assert!(after_threshold.iter().all(|(_, kind)| kind != "routing"), "{after_threshold:?}");
    let after_price = due("--set costs_eur.0=3000");
    assert!(after_price.iter().any(|(name, _)| name == "costs"));
    assert!(after_price.iter().all(|(_, kind)| kind != "maintenance"), "{after_price:?}");
}

#[test]
fn another_file_reaches_the_stages_that_inherit_the_old_one() {
    let project = Project::new(
        "stages:
  first: {uses: read, with: {path: 1.csv}}
  renamed: {like: first, with: {columns: {y: x}}}
  own: {like: first, with: {path: 1.csv}}",
    );
    project.write("1.csv", "x\n1\n").write("2.csv", "x\n2\n").write("3.csv", "x\n3\n");
    for (stage, column, flags, expected) in [
        ("renamed", "y", "--input first=2.csv", 2.0),
        ("renamed", "y", "--set first=2.csv", 2.0),
        ("renamed", "y", "--input renamed=3.csv --input first=2.csv", 3.0),
        ("own", "x", "--input first=2.csv", 1.0),
    ] {
        assert_eq!(numbers(&project.table(&format!("show p.yaml {stage} {flags}")), column), [expected], "{flags}");
    }
}
