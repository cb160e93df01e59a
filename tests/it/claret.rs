//! The shipped Claret study, against its paper.

use crate::project::{Project, numbers, with_status};

const SMALL: &str = "--set scenarios=40 --set histories=60 --set studies=2";

#[test]
fn the_default_study_is_near_the_papers_tables() {
    let project = Project::empty();
    let column = |stage: &str, name| numbers(&project.table(&format!("show claret {stage}")), name);
    let gaps = |own, printed, name| column(own, name).into_iter().zip(column(printed, name)).collect::<Vec<_>>();
    // The paper's 100 scenarios leave a deviation of up to 1.8 years, 0.7 operations and 9 % of a cost.
    let sojourn = gaps("sojourn", "printed_sojourn", "years");
    assert!(sojourn.len() == 16 && sojourn.iter().all(|(own, printed)| (own - printed).abs() < 2.5), "{sojourn:?}");
    let counts = gaps("operations", "printed_operations", "mean");
    assert!(counts.len() == 12 && counts.iter().all(|(own, printed)| (own - printed).abs() < 0.9), "{counts:?}");
    let costs = gaps("costs", "printed_costs", "cost_eur");
    assert!(costs.len() == 4 && costs.iter().all(|(own, printed)| (own / printed - 1.0).abs() < 0.1), "{costs:?}");
    for strategy in sojourn.chunks(4) {
        assert!((strategy.iter().map(|(years, _)| years).sum::<f64>() - 50.0).abs() < 1e-9);
    }
}

#[test]
fn the_ledger_is_whole_and_a_change_reruns_only_what_it_must() {
    let project = Project::empty();
    let ran = |flags: &str| with_status(&project.json(&format!("run claret --json {SMALL} {flags}")), "ran");
    ran("");
    let ledger = project.table(&format!("show claret ledger {SMALL}"));
    let lines = ledger.as_array().unwrap();
    assert!(lines.iter().all(|line| line["computed"].is_number()));
    let odd = lines.iter().filter(|line| line["role"] == "exact" && line["verdict"] != "matches");
    // Table 10 multiplies counts that the paper has rounded, so it agrees only within that rounding.
    let odd = odd.filter(|line| line["verdict"] != "consistent" || !line["id"].as_str().unwrap().contains("t10"));
    let odd: Vec<_> = odd.map(|line| (line["id"].as_str().unwrap(), line["verdict"].as_str().unwrap())).collect();
    assert_eq!(odd, ["claret/t7/s4/state2", "claret/t7/s4/state3", "claret/t10/config4/s2"].map(|id| (id, "erratum")));

    let has = |stages: &[String], word: &str| stages.iter().any(|stage| stage.contains(word));
    let priced = ran("--set costs_eur.0=5000");
    assert!(has(&priced, "costs") && !has(&priced, "maintenance") && !has(&priced, "cases"), "{priced:?}");
    let moved = ran("--set thresholds_m3.0=3000");
    assert!(has(&moved, "maintenance") && has(&moved, "efficacy") && !has(&moved, "rout"), "{moved:?}");
}

#[test]
fn each_scenario_keeps_its_mass_and_its_place_in_a_larger_run() {
    let project = Project::empty();
    let routed = |scenarios: usize| project.table(&format!("show claret routing --set scenarios={scenarios}"));
    let (one, three) = (routed(1), routed(3));
    assert!(three.as_array().unwrap().starts_with(one.as_array().unwrap()));
    let total = |column| numbers(&one, column).iter().sum::<f64>();
    let stored_m3 = *numbers(&one, "stored_m3").last().unwrap();
    assert!(((total("released_m3") + stored_m3) / total("volume_m3") - 1.0).abs() < 1e-9);
}
