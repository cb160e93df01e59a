//! `optimal_policy`, `programme`, and the study `inventory`.

use serde_json::Value;

use crate::project::{Project, numbers};
use crate::slips::warns;

const OWNER: &str = "
params:
  budget: null
  rate: 0.03
  states: [good, worn, failed]
  operations:
    patch: {cost_eur: 5000, from: [worn], to: good}
    rebuild: {cost_eur: 60000, to: good}
stages:
  rates: {uses: read, with: {path: rates.csv}}
  structures: {uses: read, with: {path: structures.csv}}
  policy:
    uses: optimal_policy
    inputs: {rates: rates}
    by: [group]
    with: {states: $states, operations: $operations, discount_rate: $rate,
           state_cost_eur_per_year: [0, 500, 20000], inspection_cost_eur: 300}
  programme:
    uses: programme
    inputs: {structures: structures, rates: rates}
    with: {states: $states, operations: $operations, discount_rate: $rate, budget_eur_per_year: $budget,
           state_cost_eur_per_year: [0, 500, 20000], inspection_cost_eur: 300, first_year: 2030, histories: 4000}
";
const RATES: &str =
    "group,from_state,to_state,rate_per_year\nstone,1,2,0.05\nstone,2,3,0.1\nwood,1,2,0.15\nwood,2,3,0.2\n";
/// One in each group and state, just inspected.
const STRUCTURES: &str = "structure,group,time,state\n\
    1,stone,2030,1\n2,stone,2030,2\n3,stone,2030,3\n4,wood,2030,1\n5,wood,2030,2\n6,wood,2030,3\n";

fn owner() -> Project {
    let project = Project::new(OWNER);
    project.write("rates.csv", RATES).write("structures.csv", STRUCTURES);
    project
}

/// Gives every structure the same values in some more columns.
fn with_columns(project: &Project, names: &str, values: &str) {
    let line = |(row, line)| format!("{line},{}\n", if row == 0 { names } else { values });
    project.write("structures.csv", STRUCTURES.lines().enumerate().map(line).collect::<String>());
}

fn totals_eur(project: &Project) -> Vec<f64> {
    numbers(&project.table("show p.yaml programme.comparison"), "cost_eur")
}

#[test]
fn with_no_limit_the_programme_costs_what_the_best_policies_state() {
    let project = owner();
    let policy = project.table("show p.yaml policy --strict");
    assert_eq!((&policy[1]["state_name"], &policy[1]["operation"]), (&"worn".into(), &"patch".into()));
    let exact_eur: f64 = numbers(&policy, "cost_eur").iter().sum();
    let comparison = project.table("show p.yaml programme.comparison --strict");
    let [mean, high] = ["cost_eur", "cost_eur_high"].map(|column| numbers(&comparison, column)[0]);
    // Twice the half-width of the interval is about four standard errors.
    assert!((mean - exact_eur).abs() < 2.0 * (high - mean) && high - mean < 0.01 * mean, "{comparison}, {exact_eur}");
    assert_eq!(comparison[3]["rule"], "unlimited budget");
    assert_eq!(numbers(&comparison, "extra_eur_high")[3], 0.0);
    assert!(numbers(&comparison, "extra_eur_low")[2] > 0.0);
}

#[test]
fn a_structure_s_own_prices_replace_the_shared_ones() {
    let project = owner();
    let shared_eur = totals_eur(&project);
    // Doubling every cost changes no choice, and is exact in binary.
    let doubled_eur: Vec<f64> = shared_eur.iter().map(|total| 2.0 * total).collect();
    with_columns(&project, "size,inspection_eur,failure_eur_per_year", "2,600,40000");
    assert_eq!(totals_eur(&project), doubled_eur);
    with_columns(
        &project,
        "size,patch_eur,rebuild_eur,inspection_eur,failure_eur_per_year",
        "7,10000,120000,600,40000",
    );
    assert_eq!(totals_eur(&project), doubled_eur);
}

#[test]
fn bad_input_is_refused_and_slips_are_told() {
    let project = owner();
    project.refuses("show p.yaml policy --set rate=0", &["`discount_rate`", "0.03"]);
    let edits = [
        ("rates.csv", "2,3,0.2", "2,3,", "the move from state `worn` to state `failed` has no rate"),
        ("rates.csv", "wood,2,3", "wood,2,4", "it names state 4"),
        ("rates.csv", "wood,2,3", "wood,1,2", "is listed twice"),
        ("structures.csv", "6,wood", "6,steel", "its `group` is `steel`"),
        ("structures.csv", "6,wood", "5,wood", "`5` is listed twice"),
        ("structures.csv", "6,wood,2030,3", "6,wood,2030,0", "is in state 0"),
        ("structures.csv", "6,wood,2030", "6,wood,2031", "was inspected in 2031"),
        ("p.yaml", "cost_eur: 5000, ", "", "`patch` has no price"),
        ("p.yaml", "histories: 4000", "intervals_years: [0.5, 2]", "whole years"),
    ];
    for (file, old, new, words) in edits {
        let original = project.read(file);
        project.edit(file, old, new).refuses("show p.yaml programme", &[words]);
        project.write(file, original);
    }
    warns(&project, "show p.yaml programme --set budget=50000", &["more than a year's budget", "`rebuild`"]);
    with_columns(&project, "rebuilt_eur", "90000");
    warns(&project, "show p.yaml programme", &["`rebuilt_eur` is not used"]);
    project.edit("p.yaml", "from: [worn]", "from: [worn], limit: 2");
    warns(&project, "show p.yaml policy", &["the `limit` of `patch` is ignored"]);
}

#[test]
fn the_shipped_inventory_stays_within_its_budget_and_beats_the_simple_rules() {
    let project = Project::empty();
    project.ok("init owner --from inventory");
    project.ok("run owner --strict");
    let query = |sql: &str| -> Value { project.table(&format!("sql owner {}", sql.replace(' ', "~"))) };
    let listed_eur = numbers(&query("select year, sum(cost_eur) as eur from works group by year"), "eur");
    assert!(listed_eur.len() == 10 && listed_eur.iter().all(|&eur| eur <= 400_000.0), "{listed_eur:?}");
    for row in project.table("show owner programme.yearly").as_array().unwrap() {
        let is_within = row["most_spent_eur"].as_f64().is_none_or(|eur| eur <= 400_000.0);
        assert!(is_within || row["rule"] == "unlimited budget", "{row}");
    }
    let comparison = project.table("show owner programme.comparison");
    let [low, high] = ["extra_eur_low", "extra_eur_high"].map(|column| numbers(&comparison, column));
    assert!(low[1] > 0.0 && low[2] > 0.0 && high[3] < 0.0, "{comparison}");
    warns(&project, "show owner works --set budget_eur_per_year=30000", &["`worst first` costs less"]);
    project.ok("show owner works --output works.xlsx");
    assert!(std::fs::read(project.path("works.xlsx")).unwrap().starts_with(b"PK"));
}
