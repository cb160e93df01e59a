//! Bad input is refused before anything runs, with its file, line, cause and remedy.

use crate::project::Project;

const READ: &str = "stages:\n  data: {uses: read, with: {path: d.csv}}\n";

#[track_caller]
fn refused(pipeline: &str, words: &[&str]) {
    let project = Project::new(pipeline);
    project.write("d.csv", "time,evnt\n1,1\n");
    project.refuses("run p.yaml", words);
    assert!(!project.path(".talweg/objects").exists(), "a stage ran");
}

#[test]
fn a_cycle_names_its_members() {
    let stage = |name, input| format!("  {name}: {{uses: kaplan_meier, inputs: {{durations: {input}}}}}\n");
    refused(&(READ.to_owned() + &stage("a", "b") + &stage("b", "a")), &["p.yaml:4", "a -> b -> a"]);
}

#[test]
fn a_misspelt_name_gets_the_nearest() {
    refused("stages:\n  a:\n    uses: read\n    with: {pth: d.csv}", &["p.yaml:4", "did you mean `path`?"]);
    refused("stages:\n  a:\n    use: read", &["p.yaml:3", "did you mean `uses`?"]);
    refused("stages:\n  a:\n    uses: kaplan_meyer", &["p.yaml:3", "did you mean `kaplan_meier`?"]);
    refused(&format!("{READ}  a: {{uses: kaplan_meier, inputs: {{durations: dta}}}}"), &["p.yaml:3", "`data`?"]);
    Project::empty().refuses("run claret --set histores=5", &["did you mean `histories`?"]);
    Project::empty().refuses("reproduce --set histores=5", &["did you mean `histories`?"]);
}

#[test]
fn a_key_written_twice_gives_both_lines() {
    refused("params:\n  a: 1\n  a: 2\n", &["p.yaml:3", "line 2 and on line 3"]);
}

#[test]
fn a_missing_column_or_file_is_named() {
    let pipeline = format!("{READ}  a: {{uses: kaplan_meier, inputs: {{durations: data}}}}");
    refused(&pipeline, &["p.yaml:3", "no column `event`", "`evnt`"]);
    refused(&READ.replace("d.csv", "dd.csv"), &["p.yaml:2", "cannot read `dd.csv`", "did you mean `d.csv`?"]);
}

#[test]
fn impossible_parameters_point_at_their_line() {
    let project = Project::empty();
    project.refuses("run claret --set thresholds_m3=[9000,2000,20000]", &["claret.yaml:", "thresholds_m3"]);
    project.refuses("run claret --set repair_years.1=-0.5", &["claret.yaml:", "-0.5"]);
    project.refuses("run claret --set inspection_years=0", &["claret.yaml:", "inspection_years"]);
    assert!(!project.path(".talweg/objects").exists(), "a stage ran");
}

#[test]
fn a_bad_cell_points_at_its_line_in_the_data() {
    let project = Project::new(&format!("{READ}  a: {{uses: kaplan_meier, inputs: {{durations: data}}}}"));
    project.write("d.csv", "time,event\n1,1\n-2,1\n").refuses("run p.yaml", &["d.csv:3", "-2"]);
}

#[test]
fn a_query_that_would_overflow_the_stack_is_refused() {
    refused(
        &format!("stages:\n  a: {{uses: sql, with: {{query: select 1{}}}}}", "+1".repeat(5000)),
        &["p.yaml:2", "too long"],
    );
}

#[test]
fn a_query_cannot_print_infinity() {
    let output = Project::new("stages: {a: {uses: sql, with: {query: select 0.0 as x}}}")
        .command("sql p.yaml")
        .arg("select 1.0 / x as y from a")
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(crate::project::text(&output.stderr).contains("`y` is not a finite number"));
}

#[test]
fn a_chain_of_aliases_is_refused_unexpanded() {
    let level = |n: usize| format!("  a{n}: &a{n} [{}]\n", vec![format!("*a{}", n - 1); 9].join(", "));
    refused(&format!("params:\n  a0: &a0 x\n{}{READ}", (1..30).map(level).collect::<String>()), &["too large"]);
}
