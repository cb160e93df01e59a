//! The small stages that hold a formula, on cases worked by hand.

use crate::project::{Project, numbers};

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
