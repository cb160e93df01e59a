//! Risk, costs and benefits, and the honesty of the ledger.

use std::collections::HashSet;

use serde_json::Value;

use crate::project::{Project, numbers, repository, with_status};

const SMALL: &str = "--set scenarios=40 --set histories=60";

#[track_caller]
fn near(found: f64, expected: f64, relative: f64) {
    assert!((found - expected).abs() <= relative * expected.abs(), "found {found}, expected {expected}");
}

fn state_risks(project: &Project) -> [f64; 3] {
    numbers(&project.table("show risk risk"), "risk_eur_per_year").try_into().unwrap()
}

#[test]
fn the_risks_are_within_three_percent_of_the_papers() {
    let ledger = Project::empty().table("show risk ledger");
    assert_eq!(ledger.as_array().unwrap().len(), 8);
    for line in ledger.as_array().unwrap() {
        let (computed, published) = (line["computed"].as_f64().unwrap(), line["published"].as_f64().unwrap());
        near(computed, published, 0.03);
        assert!(line["role"] != "exact" || computed.round() == published, "{line}");
    }
}

#[test]
fn fixed_stays_with_no_discount_give_the_papers_steps() {
    let project = Project::empty();
    let [new, poor, failed] = state_risks(&project);
    let mut steps = [vec![failed - new; 20], vec![failed - poor; 50], vec![0.0; 30]].concat();
    steps[0] -= 1e6;
    assert_eq!(numbers(&project.table("show risk benefit.yearly"), "benefit_eur"), steps);
    near(numbers(&project.table("show risk benefit"), "npv_eur")[0], steps.iter().sum(), 1e-12);
}

#[test]
fn exponential_stays_agree_with_the_closed_form() {
    let project = Project::empty();
    let [new, poor, failed] = state_risks(&project);
    // Within a year, chance and discount are averaged apart. That errs by about ln(1.04) × 0.05 / 12 at most.
    for (rate, tolerance) in [(0.0, 1e-12), (0.04, 2e-4)] {
        // P1 = exp(−0.05 t), and P2 = 0.05 / 0.03 × (exp(−0.02 t) − exp(−0.05 t)).
        let integral = |decay: f64| (1.0 - (-100.0 * (decay + f64::ln_1p(rate))).exp()) / (decay + f64::ln_1p(rate));
        let years = [integral(0.05), 0.05 / 0.03 * (integral(0.02) - integral(0.05))];
        let found = project.table(&format!("show risk benefit --set stays=exponential --set discount_rate={rate}"));
        near(numbers(&found, "npv_eur")[0], (failed - new) * years[0] + (failed - poor) * years[1] - 1e6, tolerance);
    }
}

const OWN_CURVES: &str = "
stages:
  hazard: {uses: read, with: {path: hazard.csv}}
  exposure: {uses: read, with: {path: exposure.csv}}
  vulnerability: {uses: read, with: {path: vulnerability.csv}}
  risk: {uses: expected_loss, inputs: {hazard: hazard, exposure: exposure, vulnerability: vulnerability}}
";

#[test]
fn a_users_own_curves_give_a_hand_worked_risk_or_a_clear_refusal() {
    let project = Project::new(OWN_CURVES);
    project.write("hazard.csv", "probability,intensity_m_per_s\n0.3,2\n0.1,6\n0.2,3\n");
    project.write("exposure.csv", "probability,exposed_eur\n0,4000\n0.4,0\n");
    project.write("vulnerability.csv", "intensity_m_per_s,damage\n1,0\n5,0.8\n");
    // The losses are 3000 × 0.8, 2000 × 0.4 and 1000 × 0.2, so the trapezoids hold 160 and 50.
    near(numbers(&project.table("show p.yaml risk"), "risk_eur_per_year")[0], 210.0, 1e-12);

    project.edit("vulnerability.csv", "1,0\n", "3,0.5\n").refuses("run p.yaml", &["starts at 3 m/s"]);
    project.edit("exposure.csv", "0.4,0", "0.25,0").refuses("run p.yaml", &["exposure.csv", "from 0 to 0.25"]);
    project.edit("hazard.csv", "0.2,3", "0.3,3").refuses("run p.yaml", &["hazard.csv:4", "in two rows"]);
}

const OWN_FUTURES: &str = "
stages:
  states: {uses: read, with: {path: states.csv}}
  operations: {uses: sql, with: {query: \"select 2 as year, 'major' as operation, 0.5 as mean\"}}
  unmaintained: {uses: deterioration, with: {rates_per_year: [1], stays: fixed, horizon_years: 2}}
  risk: {uses: read, with: {path: risk.csv}}
  unprotected: {uses: sql, with: {query: select 1000 as risk_eur_per_year}}
  decision:
    uses: cost_benefit
    inputs: {states: states, operations: operations, unmaintained: unmaintained, risk: risk, unprotected: unprotected}
    with:
      horizon_years: 2
      discount_rate: 0.25
      construction_eur: 300
      costs_eur: [1, 80, 900]
      inspections: {every_years: 1, cost_eur: 10}
";

#[test]
fn a_small_decision_is_as_worked_by_hand() {
    let project = Project::new(OWN_FUTURES);
    project.write("states.csv", "year,state,chance\n1,1,1\n2,1,0.75\n2,2,0.25\n");
    project.write("risk.csv", "state,risk_eur_per_year\n1,200\n2,600\n");
    // A euro at time 1 is worth 0.8. One spread over year 1 is worth 0.2 / ln 1.25, and over year 2, 0.8 of that.
    let first = 0.2 / 1.25_f64.ln();
    let (cost, risk, bare) = (0.8 * (40.0 + 10.0), first * (200.0 + 0.8 * 300.0), first * 1800.0);
    let found = project.table("show p.yaml decision");
    for (column, expected) in [
        ("cost_eur", cost),
        ("inspection_eur", 8.0),
        ("risk_eur", risk),
        ("npv_eur", bare - risk - cost - 300.0),
        ("ratio_to_no_structure", (bare - risk) / (cost + 300.0)),
        ("ratio_to_no_maintenance", first * 0.8 * 300.0 / cost),
    ] {
        near(numbers(&found, column)[0], expected, 1e-12);
    }
    near(numbers(&project.table("show p.yaml decision.yearly"), "npv_eur")[1], bare - risk - cost - 300.0, 1e-12);

    project.edit("states.csv", "0.75", "0.5").refuses("run p.yaml", &["year 2 add up to 0.750"]);
    project.edit("states.csv", "2,2,", "2,3,").refuses("run p.yaml", &["states.csv:4", "no state 3"]);
    project.edit("states.csv", "2,1,", "3,1,").refuses("run p.yaml", &["states.csv:3", "from 1 to 2"]);
}

/// With nothing discounted and free inspections, a decision must cost what its study does.
fn agrees_with_its_study(project: &Project, study: &str, filter: &str, flags: &str) {
    let costs = project.table(&format!("sql {study} select~*~from~costs{filter} {SMALL} {flags}"));
    let plain = "--set discount_rate=0 --set inspection_eur=0";
    let decision = project.table(&format!("show {study}-decision decision {SMALL} {plain} {flags}"));
    assert_eq!(numbers(&decision, "strategy"), [1.0, 2.0, 3.0, 4.0]);
    for (own, studys) in numbers(&decision, "cost_eur").into_iter().zip(numbers(&costs, "cost_eur")) {
        near(own, studys, 1e-9);
    }
}

fn is_base_run_of(study: &str, stage: &str) -> bool {
    stage.starts_with(study) && !stage.contains("replicates")
}

#[test]
fn the_claret_decision_reuses_the_study_and_follows_its_parameters() {
    let project = Project::empty();
    agrees_with_its_study(&project, "claret", "", "");
    let ran = |flags: &str| with_status(&project.json(&format!("run claret-decision --json {SMALL} {flags}")), "ran");
    let first = ran("");
    assert!(!first.is_empty() && !first.iter().any(|stage| is_base_run_of("claret/", stage)), "{first:?}");
    let moved = ran("--set thresholds_m3.0=3000");
    assert!(moved.contains(&"peaks".into()) && moved.iter().all(|stage| !stage.contains("rout")), "{moved:?}");
    let changes =
        "--set thresholds_m3.1=8000 --set inspection_years=0.5 --set repair_years.2=1 --set costs_eur.0=5000 --seed 4";
    agrees_with_its_study(&project, "claret", "", changes);
}

#[test]
fn the_faucon_decision_reuses_the_study() {
    let project = Project::empty();
    agrees_with_its_study(&project, "faucon", "~where~configuration=1~and~dam='B96'", "");
    let ran = with_status(&project.json(&format!("run faucon-decision --json {SMALL}")), "ran");
    assert!(!ran.is_empty() && !ran.iter().any(|stage| is_base_run_of("faucon/", stage)), "{ran:?}");
}

fn column<'a>(ledger: &'a Value, name: &str) -> Vec<&'a Value> {
    ledger.as_array().unwrap().iter().map(|line| &line[name]).collect()
}

#[test]
fn no_computed_value_moves_with_the_predicted_ones() {
    let small = format!("{SMALL} --set studies=2");
    for (paper, flags) in [("claret", &*small), ("faucon", &small), ("manival", &small), ("risk", "")] {
        let project = Project::empty();
        project.ok(&format!("init study --from {paper}"));
        let ledger = || project.table(&format!("show study/pipeline.yaml ledger {flags}"));
        let before = ledger();
        let lines = before.as_array().unwrap().iter().filter(|line| line["role"] == "predicted");
        let predicted: HashSet<&str> = lines.map(|line| line["id"].as_str().unwrap()).collect();
        assert!(!predicted.is_empty(), "{paper}");

        let change = |line: &str| {
            let mut cells: Vec<String> = line.splitn(5, ',').map(str::to_owned).collect();
            if predicted.contains(&*cells[0]) {
                // The printed value and any correction of it.
                for index in [1, 3] {
                    if let Ok(value) = cells[index].parse::<f64>() {
                        cells[index] = (2.0 * value.abs() + 7.0).to_string();
                    }
                }
            }
            cells.join(",") + "\n"
        };
        let path = "study/data/published.csv";
        project.write(path, project.read(path).lines().map(change).collect::<String>());
        let after = ledger();

        for name in ["id", "route", "role", "computed", "low", "high"] {
            assert!(column(&before, name) == column(&after, name), "{paper}: `{name}` has moved");
        }
        for (old, new) in before.as_array().unwrap().iter().zip(after.as_array().unwrap()) {
            assert_eq!(old["published"] != new["published"], predicted.contains(old["id"].as_str().unwrap()), "{old}");
        }
    }
}

#[test]
fn the_committed_ledger_has_every_id_and_no_exact_row_differs() {
    let project = Project::new("stages: {table: {uses: read, with: {path: table.csv}}}");
    let read = |path: &str| {
        project.write("table.csv", std::fs::read(repository().join(path)).unwrap()).table("show p.yaml table")
    };
    let (published, ledger) = (read("data/published.csv"), read("reports/ledger.csv"));
    let ids = |table| column(table, "id").into_iter().collect::<HashSet<_>>();
    assert_eq!(ids(&published).len(), 499);
    assert_eq!(ids(&ledger), ids(&published));
    let by_physics = || ledger.as_array().unwrap().iter().filter(|line| line["route"] == "physics");
    assert_eq!(by_physics().count(), 499, "each id has one row by the physics route");
    assert_eq!(by_physics().filter(|line| line["role"] == "predicted" && line["kind"] == "independent").count(), 300);
    assert!(by_physics().all(|line| line["verdict"] != "differs" || line["note"].is_string()), "each miss has a cause");
    for line in ledger.as_array().unwrap() {
        assert!(line["role"] != "exact" || line["verdict"] != "differs", "{line}");
        assert!(!line["note"].as_str().is_some_and(|note| note.contains("no stage gives")), "{line}");
    }
}
