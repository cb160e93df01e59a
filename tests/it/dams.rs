use serde_json::Value;

use crate::project::{Project, numbers, repository, text};
use crate::slips::warns;

const REACH: &str = "
params: {supply: clear_water, weights: [1, 1, 1]}
stages:
  profile: {uses: read, with: {path: profile.csv}}
  floods: {uses: read, with: {path: floods.csv}}
  dams: {uses: read, with: {path: dams.csv}}
  abacus: {uses: read, with: {path: abacus.csv}}
  bed:
    uses: bed_evolution
    inputs: {profile: profile, floods: floods, dams: dams}
    with: {law: rickenmann_1991, d50_m: 0.037, spacing_m: 5, supply: $supply}
  scour:
    uses: scour
    inputs: {flow: bed.flow, dams: dams, abacus: abacus}
    with: {d90_m: 0.09}
  stability:
    uses: stability
    inputs: {scour: scour, dams: dams}
    with: {soil: {friction_deg: 35, limit_pressure_kpa: 2000}, weights: $weights}
";

fn reach() -> Project {
    let project = Project::new(REACH);
    project.write("profile.csv", "x_m,z_m,width_m,floor_m\n0,100,8,95\n40,96.8,8,91\n40,93.8,8,88\n90,89.8,10,84\n");
    project.write("floods.csv", "time_years,peak_m3s,peak_s,end_s\n3,6,1800,3600\n8,7,900,3600\n20,2,1800,3600\n");
    project.write("dams.csv", "dam,x_m,spillway_m,height_m,crest_m,base_m,length_m\nA,40,5,4.5,2,3.5,10\n");
    project.write("abacus.csv", "contraction,depth_ratio,width_ratio,length_ratio\n0,1,3,6\n");
    project
}

#[test]
fn bare_contract_gives_the_known_volume() {
    let project = reach();
    let nodes = (0..=60).map(|node| 5.0 * f64::from(node)).map(|x| format!("{x},{},8,0\n", 100.0 - 0.08 * x));
    project.write("profile.csv", "x_m,z_m,width_m,floor_m\n".to_owned() + &nodes.collect::<String>());
    project.write("floods.csv", "peak_m3s,peak_s,end_s\n6,1800,3600\n");
    project.edit("p.yaml", "floods: floods, dams: dams", "floods: floods").edit("p.yaml", ", spacing_m: 5", "");
    // The integral of the capacity at the outlet; see the model's own test.
    assert!((numbers(&project.table("show p.yaml bed.budget"), "eroded_m3")[0] - 417.8).abs() < 0.5);
    assert_eq!(numbers(&project.table("show p.yaml bed.bed"), "x_m").len(), 61);
}

#[test]
fn flow_is_recorded_through_each_flood_and_the_pit_never_heals() {
    let project = reach();
    let flow = project.table("show p.yaml bed.flow");
    assert_eq!(numbers(&flow, "discharge_m3s")[..8], [1.5, 3.0, 4.5, 6.0, 4.5, 3.0, 1.5, 0.0]);
    // At the peak, (1.2^2 / 9.81)^(1/3).
    assert!((numbers(&flow, "depth_m")[3] - 0.5275).abs() < 1e-4);
    let scour = project.table("show p.yaml scour");
    let (pit, local) = (numbers(&scour, "pit_depth_m"), numbers(&scour, "local_depth_m"));
    assert!(pit[2] < pit[1] && local[1] > 0.0 && local[2] >= local[1], "{scour}");
    let fed = project.table("show p.yaml bed --set supply=capacity");
    let starved = project.table("show p.yaml bed");
    let deepest = |bed: &Value| numbers(bed, "lowering_m").into_iter().fold(0.0, f64::max);
    assert!(deepest(&fed) < 0.5 && deepest(&starved) > 1.5);
}

#[test]
fn new_weights_do_not_rerun_the_hydraulics() {
    let project = reach();
    project.ran("");
    assert_eq!(project.ran("--set weights.0=2"), ["stability"]);
}

#[test]
fn faults_of_a_survey_are_refused_at_their_line() {
    reach().edit("profile.csv", "90,89.8", "30,89.8").refuses("run p.yaml", &["profile.csv:5", "doubles back"]);
    reach().edit("profile.csv", "8,91", "8,97").refuses("run p.yaml", &["profile.csv:3", "above the bed"]);
    reach().edit("dams.csv", "A,40", "A,400").refuses("run p.yaml", &["dams.csv:2", "not inside the reach"]);
    reach().edit("dams.csv", "2,3.5", "4,3.5").refuses("run p.yaml", &["dams.csv:2", "thick at its sill"]);
    reach().edit("floods.csv", "7,900", "7,9000").refuses("run p.yaml", &["floods.csv:3", "the flood ends"]);
    reach().edit("floods.csv", "20,2", "5,2").refuses("run p.yaml", &["floods.csv:4", "order of date"]);
    reach().edit("p.yaml", "d50_m: 0.037", "d50_m: 37").refuses("run p.yaml", &["p.yaml:11", "in metres"]);
    reach().edit("p.yaml", "d50_m: 0.037, ", "").refuses("run p.yaml", &["p.yaml:11", "needs `d50_m`"]);
    reach().edit("p.yaml", "spacing_m: 5", "watch: [B]").refuses("run p.yaml", &["unknown dam `B`"]);
}

#[test]
fn a_dam_off_its_step_is_warned_of_and_the_bedrock_may_be_left_out() {
    let project = reach();
    project.write("profile.csv", "x_m,z_m,width_m\n0,100,8\n40,96.8,8\n41,93.8,8\n90,89.8,10\n");
    let lowering = |project: &Project| numbers(&project.table("show p.yaml bed --strict"), "lowering_m");
    let without_floor = lowering(&project);
    warns(project.edit("dams.csv", "A,40", "A,44"), "run p.yaml", &["dams.csv:2", "no drop", "after 40 m"]);

    project.edit("dams.csv", "A,44", "A,40");
    project
        .write("profile.csv", "x_m,z_m,width_m,floor_m\n0,100,8,50\n40,96.8,8,46.8\n41,93.8,8,43.8\n90,89.8,10,39.8\n");
    assert_eq!(lowering(&project), without_floor);
}

/// A small run of a shipped study.
fn study(project: &Project, name: &str, table: &str, flags: &str) -> Value {
    let mut command = project.command("show --format json --set scenarios=100 --set histories=400");
    let pipeline = repository().join(format!("pipelines/{name}.yaml"));
    let output = command.arg(pipeline).arg(table).args(flags.split_whitespace()).output().unwrap();
    assert!(output.status.success(), "{}", text(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn faucon_findings_come_out_of_the_physics() {
    let project = Project::empty();
    let [lives, costs] = ["first_failures", "costs"].map(|table| study(&project, "faucon", table, "--store store"));
    let of = |table: &Value, configuration: i64, dam: &str, column: &str| {
        let is_case = |row: &&Value| row["configuration"] == configuration && row["dam"] == dam;
        numbers(&table.as_array().unwrap().iter().filter(is_case).cloned().collect(), column)
    };
    let life = |configuration, dam| of(&lives, configuration, dam, "life_years")[0];
    let cost = |configuration, dam| of(&costs, configuration, dam, "cost_eur");
    for (without_next, dam) in [(2, "B97"), (3, "B96")] {
        assert!(life(without_next, dam) < life(1, dam));
        assert!(cost(without_next, dam).iter().zip(cost(1, dam)).all(|(alone, held)| *alone > held));
    }
    assert!(life(4, "B96") > life(1, "B96") && life(2, "B95") > life(1, "B95"));
    let together = |strategy: usize| ["B97", "B96", "B95"].map(|dam| cost(1, dam)[strategy - 1]).iter().sum::<f64>();
    assert!(together(1).max(together(3)) < together(2).min(together(4)));
}

#[test]
fn manival_has_the_same_bytes_on_any_thread_count_and_prices_the_printed_table() {
    let project = Project::empty();
    let sojourn = study(&project, "manival", "sojourn", "--jobs 1 --store one");
    assert_eq!(sojourn, study(&project, "manival", "sojourn", "--jobs 3 --store three"));
    assert!(numbers(&sojourn, "years").chunks(4).all(|years| (years.iter().sum::<f64>() - 100.0).abs() < 1e-9));
    // 3 x 7.5 + 75 + 150, and so on.
    let costs = study(&project, "manival", "printed_costs", "--store one");
    assert_eq!(numbers(&costs, "cost_eur"), [247_500.0, 450_000.0, 172_500.0, 300_000.0]);
}

#[test]
fn grain_sizes_in_the_wrong_order_are_told() {
    let with_law = |law: &str| {
        let project = reach();
        project.edit("p.yaml", "rickenmann_1991, d50_m: 0.037", law);
        project
    };
    with_law("lefort_sogreah_1991, dm_m: 0.05, d30_m: 0.09, d90_m: 0.02")
        .refuses("show p.yaml bed", &["larger than `d90_m`"]);
    warns(&with_law("piton_recking_2017, d84_m: 0.05, d84_load_m: 0.3"), "show p.yaml bed", &["swapped"]);
}

#[test]
fn a_cascade_tells_of_quiet_scenarios_that_are_left_out() {
    let project = reach();
    project.write("floods.csv", "scenario,time_years,peak_m3s,peak_s,end_s\n1,3,6,1800,3600\n3,8,7,900,3600\n");
    let cascade = "  cascade:
    uses: dam_cascade
    inputs: {profile: profile, floods: floods, dams: dams, sections: dams, abacus: abacus}
    with:
      bed: {law: rickenmann_1991, d50_m: 0.037, spacing_m: 5}
      scour: {d90_m: 0.09}
      stability: {soil: {friction_deg: 35, limit_pressure_kpa: 2000}}
      thresholds: [0.7, 0.5, 0.3]
      horizon_years: 10
      inspection_years: 1
      repair_years: [0.1, 0.2, 0.3]
";
    project.write("p.yaml", project.read("p.yaml") + cascade);
    warns(&project, "show p.yaml cascade", &["no scenario 2"]);
}
