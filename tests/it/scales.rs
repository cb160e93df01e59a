//! Condition scales, operations and strategies of a user's own.

use crate::project::{Project, numbers, repository};

const RATE_PER_YEAR: f64 = 0.3;
const DISCOUNT_RATE: f64 = 0.04;

/// Each state leads to the next at one rate.
fn project(states: &[&str], policy: &str, prices: &str) -> Project {
    let project = Project::new(&format!(
        "stages:
  laws: {{uses: read, with: {{path: laws.csv}}}}
  maintenance:
    uses: maintenance
    inputs: {{laws: laws}}
    with:
      horizon_years: 30
      histories: 40000
      inspection_years: 2
      states: [{}]
{policy}
  costs: {{uses: costs, inputs: {{operations: maintenance.operations}}, with: {{{prices}}}}}
",
        states.join(", ")
    ));
    let laws: String =
        (1..states.len()).map(|from| format!("T{from}-{},exponential,{RATE_PER_YEAR}\n", from + 1)).collect();
    project.write("laws.csv", format!("law,family,rate\n{laws}"));
    project
}

/// For a state found: the state that it is left in, the price of that, and the years to the next inspection.
type Choice = (usize, f64, usize);

/// The chain's own cost over 30 years, by Euler steps that are fine enough to leave 0.02 %.
fn exact_eur(choices: &[Choice], initial: usize, inspection_eur: f64, failed_eur_per_year: f64, rate: f64) -> f64 {
    const STEPS: usize = 2000;
    let last = choices.len() - 1;
    // By the year of the next inspection, then by state.
    let mut chances = vec![vec![0.0; choices.len()]; 40];
    chances[choices[initial].2][initial] = 1.0;
    let mut total_eur = 0.0;
    for year in 0..30 {
        let factor = |part: f64| libm::pow(1.0 + rate, -(year as f64 + part));
        for (state, &(to, price_eur, interval)) in choices.iter().enumerate() {
            let found = std::mem::take(&mut chances[year][state]);
            total_eur += found * (inspection_eur + price_eur) * factor(0.0);
            chances[year + interval][to] += found;
        }
        for step in 0..STEPS {
            let factor = factor((step as f64 + 0.5) / STEPS as f64);
            for own in &mut chances[year + 1..year + 7] {
                total_eur += own[last] * failed_eur_per_year * factor / STEPS as f64;
                for state in (0..last).rev() {
                    let moved = own[state] * RATE_PER_YEAR / STEPS as f64;
                    own[state] -= moved;
                    own[state + 1] += moved;
                }
            }
        }
    }
    total_eur
}

#[track_caller]
fn agree(project: &Project, exact_eur: &[f64]) {
    let costs = project.table("show p.yaml costs --strict");
    assert_eq!(costs.as_array().unwrap().len(), exact_eur.len());
    for ((found, error), exact) in
        numbers(&costs, "cost_eur").into_iter().zip(numbers(&costs, "cost_eur_se")).zip(exact_eur)
    {
        // Four standard errors, each of which is under 0.5 %.
        assert!((found - exact).abs() < 4.0 * error && error < 0.005 * exact, "{found} ± {error} against {exact}");
    }
}

const FIVE: [&str; 5] = ["new", "good", "fair", "poor", "failed"];
const POLICY: &str = "      initial_state: fair
      operations:
        patch: {to: good}
        rebuild: {to: new}
      strategies:
        early: {do: {fair: patch, poor: rebuild, failed: rebuild}}
        late: {do: {failed: rebuild}, inspection_years: 3}
        watch: {do: {failed: rebuild}, next_inspection_years: {new: 5, poor: 1}}";
const PRICES: &str = "costs_eur: {patch: 7000, rebuild: 174000}";

#[test]
fn three_states_cost_what_the_markov_chain_does() {
    let policy = "      operations: {mend: {to: sound}}\n      strategies: {soon: {do: {worn: mend, broken: mend}}}";
    let project = project(&["sound", "worn", "broken"], policy, "costs_eur: {mend: 9000}");
    agree(&project, &[exact_eur(&[(0, 0.0, 2), (0, 9000.0, 2), (0, 9000.0, 2)], 0, 0.0, 0.0, 0.0)]);
    let sojourn = project.table("show p.yaml maintenance.sojourn");
    assert_eq!((&sojourn[2]["state_name"], &sojourn[2]["strategy_name"]), (&"broken".into(), &"soon".into()));
}

#[test]
fn five_states_cost_what_the_markov_chain_does_with_and_without_the_whole_cost() {
    let rebuild = |years| (0, 174_000.0, years);
    let strategies = [
        [(0, 0.0, 2), (1, 0.0, 2), (1, 7000.0, 2), rebuild(2), rebuild(2)],
        [(0, 0.0, 3), (1, 0.0, 3), (2, 0.0, 3), (3, 0.0, 3), rebuild(3)],
        [(0, 0.0, 5), (1, 0.0, 2), (2, 0.0, 2), (3, 0.0, 1), rebuild(2)],
    ];
    let project = project(&FIVE, POLICY, PRICES);
    agree(&project, &strategies.map(|choices| exact_eur(&choices, 2, 0.0, 0.0, 0.0)));
    let more = format!(
        "{PRICES}, inspection_cost_eur: 4000, state_cost_eur_per_year: {{failed: 90000}}, discount_rate: {DISCOUNT_RATE}"
    );
    project.edit("p.yaml", PRICES, &more);
    agree(&project, &strategies.map(|choices| exact_eur(&choices, 2, 4000.0, 90_000.0, DISCOUNT_RATE)));
    project.ok("run p.yaml");
    project.edit("p.yaml", "4000,", "5000,");
    assert_eq!(project.ran(""), ["costs"]);
}

#[test]
fn the_best_policy_costs_what_it_states_when_it_is_played() {
    let whole = "inspection_cost_eur: 3000, state_cost_eur_per_year: [0, 0, 2000, 9000, 90000], discount_rate: 0.08";
    let policy = "      initial_state: poor\n      inspected_at_start: true\n      operations: &works\n        \
        patch: {to: good, from: [fair], cost_eur: 7000}\n        rebuild: {to: new, cost_eur: 174000}";
    let project = project(&FIVE, policy, &format!("{PRICES}, {whole}"));
    // 1.08^−200 is 2e-7.
    project.edit("p.yaml", "horizon_years: 30", "horizon_years: 200").edit(
        "p.yaml",
        "{laws: laws}",
        "{laws: laws, policy: policy}",
    );
    let best = format!(
        "  rates: {{uses: read, with: {{path: rates.csv}}}}\n  policy:\n    uses: optimal_policy\n    inputs: {{rates: rates}}\n    \
         with: {{states: [{}], operations: *works, intervals_years: [0.5, 1, 2, 4], {whole}}}\n",
        FIVE.join(", ")
    );
    project.write("p.yaml", project.read("p.yaml") + &best);
    project.write("rates.csv", "from_state,to_state,rate_per_year\n1,2,0.3\n2,3,0.3\n3,4,0.3\n4,5,0.3\n");
    let policy = project.table("show p.yaml policy");
    let intervals = numbers(&policy, "next_inspection_years");
    assert!(intervals.iter().any(|&years| years != intervals[0]), "{policy}");
    agree(&project, &[numbers(&policy, "cost_eur")[3]]);
}

#[test]
fn the_short_form_the_long_form_and_the_papers_net_give_the_same_numbers() {
    let short = "      repair_years: [0.1, 0.2, 0.3]\n      max_minor: 2\n      max_major: 1";
    let long = "      operations:
        minor: {years: 0.1, to: a, limit: 2}
        major: {years: 0.2, to: a, limit: 1}
        corrective: {years: 0.3, to: a}
      strategies:
        all: {do: {b: minor, c: major, d: corrective}}
        heavy: {do: {c: major, d: corrective}}
        light: {do: {b: minor, d: corrective}}
        late: {do: {d: corrective}}";
    let [short, long, by_file] = [short, long, &format!("{short}\n      net: n.yaml")].map(|policy| {
        let project = project(&["a", "b", "c", "d"], policy, "costs_eur: [7000, 50000, 174000]");
        project.write("n.yaml", std::fs::read(repository().join("pipelines/nets/maintenance.yaml")).unwrap());
        project.write("laws.csv", project.read("laws.csv") + "T1-3,never,\nT1-4,never,\nT2-4,never,\n");
        let costs = project.table("show p.yaml costs");
        ["cost_eur", "cost_eur_se", "last_state_years"].map(|column| numbers(&costs, column))
    });
    assert_eq!(short, long);
    assert_eq!(short, by_file);
}

#[test]
fn an_exported_net_runs_by_itself() {
    let project = project(&FIVE, POLICY, PRICES);
    project.write("net.yaml", project.ok("net p.yaml --strategy watch"));
    let stage =
        "  own: {uses: petri_net, inputs: {laws: laws}, with: {net: net.yaml, horizon: 30, histories: 40000}}\n";
    project.write("p.yaml", project.read("p.yaml") + stage);
    let own =
        project.table("sql p.yaml select~firings,~firings_se~from~own_transitions~where~transition~=~'end_rebuild'");
    let built = numbers(&project.table("show p.yaml maintenance.operations"), "mean")[5];
    // Two independent means, and four standard errors of their difference.
    assert!((numbers(&own, "firings")[0] - built).abs() < 5.7 * numbers(&own, "firings_se")[0]);
    project.refuses("net p.yaml --strategy wach", &["did you mean `watch`?"]);
}

#[test]
fn a_policy_that_cannot_be_followed_is_refused_at_its_line() {
    for (old, new, words) in [
        ("{fair: patch", "{fiar: patch", &["p.yaml:16", "unknown state `fiar`", "`fair`?"][..]),
        ("{fair: patch", "{fair: pach", &["p.yaml:16", "unknown operation `pach`"]),
        ("{fair: patch", "{good: patch", &["p.yaml:16", "`patch` leads nowhere"]),
        ("patch: {to: good}", "patch: {years: 0.1}", &["p.yaml:13", "`patch` leads nowhere"]),
        ("patch: {to: good}", "patch: {to: failed}", &["p.yaml:13", "`patch` leads nowhere"]),
        ("patch: {to: good}", "patch: {to: good, from: poor}", &["cannot be done in state `fair`"]),
        ("initial_state: fair", "initial_state: old", &["unknown state `old`"]),
        ("initial_state: fair", "repair_years: [0, 0, 0]", &["`operations` replaces them"]),
        ("good, fair", "good, Good, fair", &["listed twice"]),
        ("{patch: 7000, ", "{", &["unknown operation `patch`", "give each price by name"]),
        ("174000}", "174000}, state_cost_eur_per_year: [0, 9]", &["it lists 2, for 5 states"]),
    ] {
        let project = project(&FIVE, POLICY, PRICES);
        project.edit("p.yaml", old, new).edit("p.yaml", "40000", "20").refuses("show p.yaml costs", words);
    }
}

const OWN: &str = "--set states=[empty,low,half,high,full] --set repair_years=null --set costs_eur={trim:~9000,dig:~55000} \
    --set operations={trim:~{to:~low},dig:~{to:~empty}} \
    --set strategies={trimming:~{do:~{half:~trim,high:~trim,full:~dig}},waiting:~{do:~{full:~dig}}}";

#[test]
fn the_basin_example_takes_five_states_and_names_them_in_its_report() {
    let project = Project::empty();
    project.ok("init .");
    project.ok(&format!("run . --strict --set scenarios=100 --set thresholds_m3=[1500,4000,8000,12000] {OWN}"));
    let report = project.read("reports/basin/report.html");
    assert!(["Strategy trimming", "Strategy waiting", ">half<", "protect"].iter().all(|words| report.contains(words)));
}

#[test]
fn direct_simulations_take_partial_operations_and_a_worn_start() {
    let policy = "      states: [a, b, c]\n      initial_state: b\n      operations: {part: {to: b}, whole: {to: a}}\n      \
        strategies: {partly: {do: {c: part}}, wholly: {do: {c: whole}}}\n";
    for (study, file, stage, thresholds) in [
        ("claret-direct", "pipeline.yaml", "direct", "thresholds_m3=[4000,16000]"),
        ("faucon-cascade", "parts/series.yaml", "cascade", "thresholds=[0.7,0.2]"),
    ] {
        let project = Project::empty();
        project.ok(&format!("init . --from {study}"));
        let text = project.read(file).replace("      max_minor: $max_minor\n      max_major: $max_major\n", "");
        let own = format!(
            "  own:\n    like: {stage}\n    with:\n      repair_years: null\n      {}\n{policy}",
            thresholds.replace('=', ": ")
        );
        project.write(file, text.replace("stages:\n", &format!("stages:\n{own}")));
        let sojourn = project.table("show . own.sojourn --set histories=100");
        let years = numbers(&sojourn, "years");
        // Only a whole operation ever gives a dam its first state back. A flood can flush a basin.
        assert!(years[3] > 2.0 * years[0] && years[1] > years[4], "{study}: {sojourn}");
        assert!(stage == "direct" || years[0] == 0.0);
    }
}
