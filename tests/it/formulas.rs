//! The small stages that hold a formula, on cases worked by hand.

use crate::project::{Project, numbers};
use crate::slips::warns;

fn project(table: &str, stage: &str) -> Project {
    let project = Project::new(&format!("stages:\n  t: {{uses: read, with: {{path: t.csv}}}}\n  s: {{{stage}}}\n"));
    project.write("t.csv", table);
    project
}

fn columns<const N: usize>(project: &Project, names: [&str; N]) -> [Vec<f64>; N] {
    let table = project.table("show p.yaml s");
    names.map(|name| numbers(&table, name))
}

#[test]
fn an_interval_comes_from_a_deviation_or_from_replicates() {
    let stage = "uses: interval, inputs: {estimates: t}, with: {value: p, deviation: se, reach: 2, within: [0, 1]}";
    let found = columns(&project("p,se\n0.5,0.125\n0.125,0.25\n", stage), ["p_low", "p_high"]);
    assert_eq!(found, [[0.25, 0.0], [0.75, 0.625]]);

    let project = project("v\n100\n", "uses: interval, inputs: {estimates: t, replicates: r}, with: {value: v}");
    project.edit("p.yaml", "stages:\n", "stages:\n  r: {uses: read, with: {path: r.csv}}\n");
    // The replicates have a deviation of 25, and 1.96 x 25 is 49.
    project.write("r.csv", "v\n65\n90\n115\n");
    assert_eq!(columns(&project, ["v_low", "v_high"]), [[51.0], [149.0]]);
    project.write("t.csv", "v\n100\n200\n").refuses("run p.yaml", &["`by`"]);
}

#[test]
fn a_price_counts_saved_operations_below_zero() {
    let stage = "uses: price, inputs: {counts: t}, with: {costs_eur: [1000, 20000, 300000]}";
    assert_eq!(columns(&project("minor,major,corrective\n-2,0.5,1\n", stage), ["cost_eur"]), [[308_000.0]]);
}

#[test]
fn steps_are_extended_from_the_origin_to_the_horizon() {
    let stage = "uses: extend_steps, inputs: {steps: t}, with: {x: x, y: y, each: [k], horizon: 9, from_origin: true}";
    let [keys, times, values] = columns(&project("k,x,y\n1,4,7\n2,3,5\n1,2,6\n", stage), ["k", "x", "y"]);
    assert_eq!(keys, [1.0, 2.0, 1.0, 2.0, 1.0, 1.0, 2.0]);
    assert_eq!(times, [0.0, 0.0, 4.0, 3.0, 2.0, 9.0, 9.0]);
    assert_eq!(values, [0.0, 0.0, 7.0, 5.0, 6.0, 7.0, 5.0]);
}

#[test]
fn a_staircase_falls_by_its_slope_and_its_drops() {
    let stage = "uses: staircase, inputs: {dams: t}, \
        with: {top_m: 100, slope_m_per_m: 0.125, drop_m: 3, tail_m: 16, width_m: 8, layer_m: 5}";
    let [x_m, z_m, floor_m] = columns(&project("x_m\n40\n8\n40\n", stage), ["x_m", "z_m", "floor_m"]);
    assert_eq!(x_m, [0.0, 8.0, 8.0, 40.0, 40.0, 56.0]);
    assert_eq!(z_m, [100.0, 99.0, 96.0, 92.0, 89.0, 87.0]);
    assert_eq!(floor_m[5], 82.0);
}

#[test]
fn time_under_repair_stands_beside_the_time_in_its_state() {
    let project = Project::empty();
    project.ok("init s");
    project.write("s/laws.csv", "law,family,time\nT1-2,fixed,1.5\nT1-3,never,\nT1-4,never,\nT2-3,never,\nT2-4,never,\nT3-4,never,\n").write(
        "s/p.yaml",
        "stages:
  laws: {uses: read, with: {path: laws.csv}}
  m:
    uses: maintenance
    inputs: {laws: laws}
    with: {horizon_years: 4.1, histories: 2, inspection_years: 1, repair_years: [0.25, 0.5, 0.5], strategies: [[minor]]}",
    );
    // State 2 lasts from 1.5 to 2.25, under repair from 2; then from 3.75 to the horizon, under repair from 4.
    let sojourn = project.table("show s/p.yaml m.sojourn");
    let [years, repair_years] = ["years", "repair_years"].map(|column| numbers(&sojourn, column));
    assert!(
        (years[1] - 1.1).abs() < 1e-12 && (repair_years[1] - 0.35).abs() < 1e-12 && repair_years[0] == 0.0,
        "{sojourn}"
    );
}

#[test]
fn sojourns_drawn_from_laws_have_their_weights_and_means_and_a_share_marks_the_rare_one() {
    let project = Project::new(
        "stages:
  laws: {uses: read, with: {path: laws.csv}}
  stays: {uses: draw_stays, inputs: {laws: laws}, with: {scenarios: 10000, horizon_years: 20}}
  fitted: {uses: transition_laws, inputs: {stays: stays}, with: {states: 3, lognormal_below_share: 0.15}}
  first: {uses: sql, inputs: {t: stays}, with: {query: select avg(length_years) as years from t where state = 1}}",
    );
    project.write("laws.csv", "law,family,weight,rate\nT1-2,exponential,9,0.1\nT1-3,exponential,1,0.1\nT2-3,never,,\n");
    // By 20 years, 1 - exp(-2) = 0.8647 have left, after a mean of 8.647 years. Three standard errors are 0.013 and 0.2.
    let transitions = project.table("show p.yaml fitted.transitions");
    let shares = numbers(&transitions, "per_scenario");
    assert!((shares[0] - 0.7782).abs() < 0.013 && (shares[1] - 0.0865).abs() < 0.013, "{shares:?}");
    assert!((numbers(&project.table("show p.yaml first"), "years")[0] - 8.647).abs() < 0.2);
    assert_eq!([&transitions[0]["family"], &transitions[1]["family"]], ["empirical", "lognormal"]);
}

#[test]
fn each_reach_of_a_staircase_may_have_its_own_slope() {
    let project = Project::new(
        "stages:
  dams: {uses: read, with: {path: dams.csv}}
  profile:
    uses: staircase
    inputs: {dams: dams}
    with: {top_m: 100, slope_m_per_m: 0.125, drop_m: 2, tail_m: 8, tail_slope_ratio: 3, width_m: 5, layer_m: 1}",
    );
    project.write("dams.csv", "x_m,upstream_slope_ratio\n16,0.5\n40,\n");
    assert_eq!(numbers(&project.table("show p.yaml profile"), "z_m"), [100.0, 99.0, 97.0, 94.0, 92.0, 89.0]);
}

#[test]
fn values_that_cannot_be_right_are_told() {
    let stage = "uses: interval, inputs: {estimates: t}, with: {value: p, deviation: se, within: [0, 1]}";
    warns(&project("p,se\n50,2\n", stage), "show p.yaml s", &["t.csv:2", "outside its own interval"]);
    let stage = "uses: interval, inputs: {estimates: t}, by: [material], with: {value: p, deviation: se}";
    project("p,se\n50,2\n", stage).refuses("show p.yaml s", &["add `material` to one of them"]);

    let stage = "uses: costs, inputs: {operations: t, amounts: t}, with: {costs_eur: {patch: 7000}}";
    let table = "strategy,operation,mean,discount_rate,amount,histories\n1,patch,2,0,-2,100\n";
    project(table, stage).refuses("show p.yaml s", &["t.csv:2", "`amount` is -2"]);
}
