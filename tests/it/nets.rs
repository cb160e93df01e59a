//! Nets as files, and the shipped maintenance net on cases worked by hand.

use crate::project::{Project, numbers, repository};
use crate::slips::warns;

const RUN_NET: &str = "stages:\n  net: {uses: petri_net, with: {net: n.yaml, horizon: 10, histories: 300}}";

/// Each state is left for the next after a fixed time.
fn maintained(delays: [f64; 3], with: &str) -> Project {
    let project = Project::new(&format!(
        "stages:
  laws: {{uses: read, with: {{path: laws.csv}}}}
  kept:
    uses: maintenance
    inputs: {{laws: laws}}
    with: {{net: n.yaml, histories: 3, inspection_years: 1, repair_years: [0.25, 0.5, 0.75], {with}}}
  costs: {{uses: costs, inputs: {{operations: kept.operations}}, with: {{costs_eur: [1, 10, 100]}}}}"
    ));
    let [first, second, third] = delays;
    let gradual = format!("T1-2,fixed,1,{first}\nT2-3,fixed,1,{second}\nT3-4,fixed,1,{third}\n");
    project
        .write("laws.csv", format!("law,family,weight,time\n{gradual}T1-3,never,0,\nT1-4,never,0,\nT2-4,never,0,\n"));
    project.write("n.yaml", std::fs::read(repository().join("pipelines/nets/maintenance.yaml")).unwrap());
    project
}

fn column(project: &Project, table: &str, name: &str) -> Vec<f64> {
    numbers(&project.table(&format!("show p.yaml {table}")), name)
}

#[test]
fn each_strategy_waits_for_its_first_allowed_repair() {
    // States 2, 3 and 4 start at 1.5, 2.5 and 3.5. Strategies 1 and 3 repair at 2 and 4, 2 at 3, and 4 at 4.
    let project = maintained([1.5, 1.0, 1.0], "horizon_years: 5");
    let minor = [3.75, 1.25, 0.0, 0.0];
    let years = [minor, [3.0, 1.0, 1.0, 0.0], minor, [1.75, 1.0, 1.0, 1.25]];
    assert_eq!(column(&project, "kept.sojourn", "years"), years.concat());
    assert_eq!(column(&project, "costs", "cost_eur"), [2.0, 10.0, 2.0, 100.0]);
}

#[test]
fn a_corrective_operation_resets_the_limits() {
    // Minor at 1 and 2, major at 4, corrective at 7, and minor again at 9.
    let with = "horizon_years: 9.5, max_minor: 2, max_major: 1, yearly: true, batches: 1, strategies: [[minor, major, corrective]]";
    let project = maintained([0.5, 1.0, 1.0], with);
    let counts = column(&project, "kept.yearly_operations", "mean");
    let started: Vec<_> = (0..counts.len()).filter(|&row| counts[row] > 0.0).map(|row| (row / 3, row % 3)).collect();
    assert_eq!(started, [(1, 0), (2, 0), (4, 1), (7, 2), (9, 0)]);
}

#[test]
fn an_inspection_sees_a_jump_at_the_same_moment() {
    let project = maintained([2.0, 0.0, 0.0], "horizon_years: 3, strategies: [[minor, major, corrective], []]");
    assert_eq!(column(&project, "costs", "cost_eur"), [100.0, 0.0]);
}

#[test]
fn the_order_of_a_nets_lines_changes_nothing() {
    let (left, right) = ("  l: {from: [a], to: [b], weight: 3}\n", "  r: {from: a, delay: immediate}\n");
    let project = Project::new(RUN_NET);
    project.write("n.yaml", format!("places: {{a: 1, b: 0}}\ntransitions:\n{left}{right}"));
    // Four standard errors of a share of 3/4 in 300 histories.
    assert!((column(&project, "net.transitions", "firings")[0] - 0.75).abs() < 0.1);
    project.write("n.yaml", format!("places: {{b: 0, a: 1}}\ntransitions:\n{right}{left}"));
    assert!(project.ran("").is_empty());
}

#[test]
fn a_flawed_net_is_refused_at_its_line() {
    let project = Project::new(RUN_NET);
    for (transition, words) in [
        ("{from: [god]}", ["n.yaml:3", "did you mean `good`?"]),
        ("{delay: {fixed: -1}}", ["n.yaml:3", "zero or above"]),
        ("{delay: {exponential: {rat: 1}}}", ["n.yaml:3", "did you mean `rate`?"]),
        ("{delay: {empirical: {times: [1, 2], probabilities: [1]}}}", ["n.yaml:3", "2 times"]),
        ("{from: {good: -1}}", ["n.yaml:3", "whole numbers"]),
        ("{servers: many}", ["n.yaml:3", "`infinite`"]),
        ("{delay: {law: wear}}", ["n.yaml:3", "unknown law `wear`"]),
        ("{from: [good], to: [good]}", ["n.yaml:1", "a loop of the transitions `t`"]),
    ] {
        project.write("n.yaml", format!("places: {{good: 1}}\ntransitions:\n  t: {transition}"));
        project.refuses("run p.yaml", &words);
    }
}

#[test]
fn a_law_that_the_net_does_not_use_is_refused() {
    let project = maintained([1.5, 1.0, 1.0], "horizon_years: 5");
    project.edit("laws.csv", "T1-3,never", "T1-5,fixed,1,1\nT1-3,never");
    project.refuses("run p.yaml", &["laws.csv:5", "does not use the law `T1-5`"]);
    let bare = "stages:\n  laws: {uses: read, with: {path: laws.csv}}\n  \
        net: {uses: petri_net, inputs: {laws: laws}, with: {net: n.yaml, horizon: 5, histories: 3}}";
    project.write("p.yaml", bare).refuses("run p.yaml", &["laws.csv:5", "`T1-5`"]);
    // Another net's law is only warned of.
    warns(project.edit("laws.csv", "T1-5", "wear"), "run p.yaml", &["does not use the law `wear`"]);
}

#[test]
fn a_scale_with_fewer_states_than_the_laws_is_warned_of() {
    let project = Project::empty();
    project.ok("init study");
    project.edit(
        "study/pipeline.yaml",
        "thresholds: $thresholds_m3, states: $states",
        "states: 3, thresholds: $thresholds_m3",
    );
    let line = "show study costs --set stays.thresholds=[1500,6000] --set scenarios=30 --set histories=30";
    warns(&project, line, &["state 3 is never left", "the same `states`"]);
}

#[test]
fn a_stiff_race_is_won_by_the_rates() {
    let project =
        Project::new("stages: {net: {uses: petri_net, with: {net: n.yaml, horizon: 876000, histories: 400000}}}");
    project.write(
        "n.yaml",
        "places: {up: 1, demand: 0}
transitions:
  fail: {from: [up], to: [demand], delay: {exponential: {rate: 0.00001}}}
  lost: {from: [demand], to: [up], delay: {exponential: {rate: 36}}}
  saved: {from: [demand], to: [up], delay: {exponential: {rate: 36000}}}",
    );
    // One in 1,001 of 8.76 demands is lost. The standard error is 0.00015.
    assert!((column(&project, "net.transitions", "firings")[1] - 8.76 / 1001.0).abs() < 0.0006);
}
