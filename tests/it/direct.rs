//! Maintenance on the physics itself.

use serde_json::Value;

use crate::project::{Project, numbers, stage};

/// A basin whose only opening is far above its floor keeps all that comes in.
const BASIN: &str = "
params: {share: 1, papers: false}
stages:
  storage: {uses: read, with: {path: storage.csv}}
  openings: {uses: read, with: {path: openings.csv}}
  events: {uses: read, with: {path: events.csv}}
  direct:
    uses: direct_basin
    inputs: {events: events, storage: storage, openings: openings}
    with:
      horizon_years: 50
      thresholds_m3: [100, 200, 300]
      inspection_years: 1
      repair_years: [0.25, 0.25, 0.5]
      strategies: [[minor, major, corrective]]
      practice: {repair_share: $share, as_in_papers: $papers}
";

fn basin() -> Project {
    let project = Project::new(BASIN);
    project
        .write("storage.csv", "level_m,volume_m3\n0,0\n100,1e6\n")
        .write("openings.csv", "shape,width_m,base_m\nslit,5,99\n");
    project
}

#[track_caller]
fn assert_close(table: &Value, column: &str, expected: &[f64]) {
    // Volumes are summed step by step, which leaves only rounding.
    let found = numbers(table, column);
    assert!(
        found.len() == expected.len()
            && found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-6),
        "{table}"
    );
}

#[test]
fn one_history_of_a_basin_is_as_worked_by_hand() {
    let project = basin();
    project.write("events.csv", "scenario,time_years,volume_m3\n1,0.5,320\n1,1.2,160\n");
    let check = |flags: &str, years: [f64; 4], operations: [f64; 3], removed_m3: f64, released_m3: f64| {
        let table = |name: &str| project.table(&format!("show p.yaml direct.{name} {flags}"));
        assert_close(&table("sojourn"), "years", &years);
        assert_close(&table("operations"), "mean", &operations);
        assert_close(&table("volumes"), "removed_m3", &[removed_m3]);
        assert_close(&table("volumes"), "released_m3", &[released_m3]);
    };
    // The basin fails at 0.5, and is cleaned from 1 to 1.5. The second event comes meanwhile, and is removed too.
    check("", [49.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0], 480.0, 0.0);
    check("--set papers=true", [49.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0], 320.0, 160.0);
    // Halving leaves 240 at 1.5, 120 at 2.25 and 60 at 3.25.
    check("--set share=0.5", [47.25, 1.0, 0.75, 1.0], [1.0, 1.0, 1.0], 420.0, 0.0);
}

#[test]
fn on_a_memoryless_case_direct_simulation_and_the_net_give_the_known_answer() {
    let project = basin();
    let chain = "  floods:
    uses: floods
    with: {scenarios: 3000, horizon_years: 50, floods_per_year: 0.4, peak_shape: 1, peak_scale_m3s: 1, peak_s: 1, end_s: 2}
  events: {uses: sql, inputs: {t: floods}, with: {query: 'select scenario, time_years, 400.0 as volume_m3 from t'}}
  routing: {uses: routing, inputs: {events: events, storage: storage, openings: openings}}
  stays:
    uses: stays
    inputs: {trajectories: routing.trajectories}
    with: {column: stored_m3, thresholds: [100, 200, 300], horizon_years: 50}
  laws: {uses: transition_laws, inputs: {stays: stays}}
  net:
    uses: maintenance
    inputs: {laws: laws}
    with: {net: net.yaml, histories: 3000, horizon_years: 50, inspection_years: 1, repair_years: [0.25, 0.25, 0.5]}
";
    project.edit("p.yaml", "  events: {uses: read, with: {path: events.csv}}\n", chain);
    project.write("net.yaml", include_str!("../../pipelines/nets/maintenance.yaml"));
    // Every event fills the basin. It is exposed for a whole year, or for half of one that starts with a cleaning.
    let chances = std::iter::successors(Some(0.0), |cleaned: &f64| {
        Some(1.0 - cleaned * (-0.2_f64).exp() - (1.0 - cleaned) * (-0.4_f64).exp())
    });
    let exact: f64 = chances.take(50).sum();
    for (table, tolerance) in [("direct.operations", 0.2), ("net.operations", 0.7)] {
        // Four standard errors: 0.05 from the histories and, for the net, 0.17 from a law fitted on 3,000 stays.
        let found = numbers(&project.table(&format!("show p.yaml {table} --set papers=true")), "mean")[2];
        assert!((found - exact).abs() < tolerance, "{table}: {found} for {exact}");
    }
}

#[test]
fn a_trend_raises_the_count_and_the_sizes_as_its_integral_says() {
    let project = Project::empty();
    let query = "select~count(*)~/~2000.0~as~count,~avg(volume_m3)~as~size~from~flows";
    let means = |flags: &str| project.table(&format!("sql claret-direct {query} --set histories=2000 {flags}"));
    let (steady, often, large) = (means(""), means("--set frequency_trend=0.02"), means("--set size_trend=0.02"));
    // The mean of exp(0.02 t) over 50 years is e - 1. With 50,000 events, each ratio has a standard error near 0.01.
    for (changed, column) in [(often, "count"), (large, "size")] {
        assert!((numbers(&changed, column)[0] / numbers(&steady, column)[0] - 1.718).abs() < 0.04, "{changed}");
    }
}

#[test]
fn each_option_at_its_neutral_value_changes_no_byte() {
    let project = Project::empty();
    for (study, name, file, neutral) in [
        ("claret-direct", "direct", "pipeline.yaml", "--set inspection_month=1"),
        ("faucon-cascade", "cascade", "parts/series.yaml", "--set budget_eur_per_year=1e12 --set priority=downstream"),
    ] {
        project.ok(&format!("init {study} --from {study}"));
        let tables = |flags: &str| {
            ["sojourn", "operations"].map(|table| {
                project.ok(&format!("show {study} {name}.{table} --set histories=30 --format csv {flags}"))
            })
        };
        let with_options = tables(neutral);
        let path = format!("{study}/{file}");
        let optional = [
            "trend:",
            "practice:",
            "_month:",
            "_events:",
            "_share:",
            "misread_chance:",
            "_papers:",
            "      budget_eur",
            "      priority:",
        ];
        let kept: String = project
            .read(&path)
            .split_inclusive('\n')
            .filter(|line| !optional.iter().any(|key| line.contains(key)))
            .collect();
        assert_ne!(kept, project.read(&path));
        project.write(&path, kept);
        assert_eq!(tables(""), with_options);
    }
}

#[test]
fn uncoupled_dams_fail_as_they_do_alone_and_coupled_ones_sooner() {
    let project = Project::empty();
    project.ok("init study --from faucon-cascade");
    project.edit(
        "study/parts/series.yaml",
        "      coupled: $coupled\n",
        "      coupled: $coupled\n      strategies: [[]]\n",
    );
    let failed = "select~dam,~years~from~cascade_sojourn~where~state~=~4~order~by~dam";
    let failed_years =
        |flags: &str| numbers(&project.table(&format!("sql study {failed} --set histories=40 {flags}")), "years");
    // The paper's chain, on the same floods, follows each dam with its neighbours standing.
    let lives = "select~dam,~100~-~sum(length_years)~/~40~as~years~from~stays~group~by~dam~order~by~dam";
    let alone = project.table(&format!("sql faucon {lives} --set scenarios=40 --set configurations=[1]"));
    let (uncoupled, coupled) = (failed_years("--set coupled=false"), failed_years(""));
    assert_close(&alone, "years", &uncoupled);
    // In the order B95, B96, B97: the last is upstream, and loses its toe when B96 goes.
    assert!(coupled[2] > uncoupled[2] + 1.0, "{coupled:?} against {uncoupled:?}");
}

#[test]
fn neglect_reaches_other_dams_only_through_the_bed_and_a_price_reruns_no_simulation() {
    let project = Project::empty();
    let size = "--set histories=40 --set neglect_histories=40";
    let added = |flags: &str| {
        numbers(&project.table(&format!("show faucon-cascade importance {size} {flags}")), "added_cost_eur")
    };
    assert_eq!(added("--set coupled=false"), [0.0; 3]);
    assert!(added("").iter().any(|&cost_eur| cost_eur > 0.0));
    project.ok(&format!("run faucon-cascade {size}"));
    assert_eq!(
        stage(&project.json(&format!("run faucon-cascade {size} --set costs_eur.0=1 --json")), "cascade")["status"],
        "cached"
    );
}

#[test]
fn a_partial_repair_leaves_a_dam_between_a_whole_one_and_none() {
    let project = Project::empty();
    let query = "select~sum(years)~as~years~from~cascade_sojourn~where~state~>=~3~and~strategy~=~1";
    let [none, half, whole] = [0.0, 0.5, 1.0].map(|share| {
        numbers(
            &project.table(&format!("sql faucon-cascade {query} --set histories=40 --set repair_share={share}")),
            "years",
        )[0]
    });
    // Time in state 1 would not do: a dam that is never mended fails, and is rebuilt as new.
    assert!(none > half && half > whole, "{none}, {half}, {whole}");
}
