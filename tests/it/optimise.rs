use serde_json::Value;

use crate::project::{Project, files_below, numbers, text};

/// Kind 2 costs 1 more than kind 1, and takes half its load.
const BOWL: &str = "
params: {x: 0, y: 0}
stages:
  kinds: {uses: read, with: {path: kinds.csv}}
  bowl:
    uses: sql
    inputs: {kinds: kinds}
    with:
      query: select kind, kind - 1 + pow($x - 2.0, 2) + pow($y - 1.0, 2) as cost, ($x + $y) * 1.0 / kind as load from kinds
";
const SEARCH: &str = "optimise p.yaml --vary x=-4..4 --vary y=-4..4 --collect bowl --minimise cost --format json";

fn bowl() -> Project {
    let project = Project::new(BOWL);
    project.write("kinds.csv", "kind\n1\n2\n");
    project
}

/// The printed row, and what was said beside it.
fn found(project: &Project, line: &str) -> (Value, String) {
    let output = project.output(line);
    assert!(output.status.success(), "{}", text(&output.stderr));
    (serde_json::from_slice(&output.stdout).unwrap(), text(&output.stderr))
}

#[test]
fn a_constrained_optimum_is_as_in_closed_form() {
    let project = bowl();
    // Under x + y <= s, the best point is (2, 1) less (3 - s) / 2 on each axis, and costs (3 - s)² / 2.
    // A load of 2 leaves kind 1 the best, at 0.5. A load of 1 costs it 2, and costs kind 2 only 1 + 0.5.
    for (load, kind, cost) in [(2.0, 1.0, 0.5), (1.0, 2.0, 1.5)] {
        let (row, said) = found(&project, &format!("{SEARCH} --subject-to load<={load} --strict"));
        assert_eq!(row[0].as_object().unwrap().keys().collect::<Vec<_>>(), ["x", "y", "kind", "cost", "load"]);
        assert!(numbers(&row, "kind") == [kind] && numbers(&row, "load")[0] <= load, "{row}");
        // The cost is flat along the limit, so it is found more closely than the point.
        for (column, exact, tolerance) in [("cost", cost, 2e-3), ("x", 1.5, 0.03), ("y", 0.5, 0.03)] {
            assert!((numbers(&row, column)[0] - exact).abs() < tolerance, "{row}");
        }
        assert!(said.contains("fresh seeds would change nothing"), "{said}");
    }
    assert!(project.read("reports/p-optimum/figures/search.svg").contains("Limit"));
}

#[test]
fn a_search_resumes_and_no_thread_count_changes_it() {
    let project = bowl();
    let run = |name: &str, jobs: u8| {
        let flags = format!("--subject-to load<=2 --evaluations 30 --store {name} --out {name}-out --jobs {jobs}");
        let (row, said) = found(&project, &format!("{SEARCH} {flags}"));
        ((row, files_below(&project.path(&format!("{name}-out")))), said)
    };
    let (first, said) = run("one", 1);
    assert!(said.contains("30 computed, 0 cached") && first == run("four", 4).0, "{said}");
    project.ok("gc --store one");
    let (again, said) = run("one", 1);
    assert!(said.contains("0 computed, 30 cached") && again == first, "{said}");
}

#[test]
fn listed_values_are_all_tried_and_a_bound_is_warned_of() {
    let line = "optimize p.yaml --vary x=-3..1:5 --vary y=0,3,1 --collect bowl --maximize load --subject-to cost<=1.5";
    let (row, said) = found(&bowl(), &format!("{line} --format json"));
    assert_eq!(row.to_string(), r#"[{"x":1,"y":1,"kind":1,"cost":1.0,"load":2.0}]"#);
    assert!(said.contains("15 computed") && said.contains("a bound of `x`") && !said.contains("of `y`"), "{said}");
}

#[test]
fn a_winner_that_its_seed_flatters_is_found_out() {
    let project = Project::empty();
    let small = "--set scenarios=30 --set histories=50 --collect costs --format json";
    let costs = |seed: u32| {
        numbers(
            &project.json(&format!("show claret costs {} --seed {seed}", small.replace("--collect costs", ""))),
            "cost_eur",
        )
    };
    // The search's seed is the one of ten on which the cheapest strategy costs least, and the limit is just that cost.
    let least = |seed: u32| (costs(seed).into_iter().fold(f64::INFINITY, f64::min), seed);
    let (cost, seed) = (1..=10).map(least).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    let line = format!("optimise claret --vary inspection_years=1 {small} --seed {seed} --minimise cost_eur");
    let (row, said) = found(&project, &format!("{line} --subject-to cost_eur<={cost}"));
    assert_eq!(numbers(&row, "cost_eur"), [cost]);
    assert!(said.contains("95 % interval") && said.contains("often breaks the constraints"), "{said}");
    let (_, said) = found(&project, &format!("{line} --subject-to cost_eur<=1e7"));
    assert!(said.contains("hold on 10 of the 10") && said.contains("The runner-up is"), "{said}");
}

#[test]
fn an_impossible_search_is_refused() {
    let project = bowl();
    for (flags, words) in [
        ("--subject-to load=2", "COLUMN<=NUMBER"),
        ("--subject-to load<=nan", "COLUMN<=NUMBER"),
        ("--subject-to laod<=2", "did you mean `load`?"),
        ("--vary x=1,2", "varied twice"),
        ("--subject-to load<=-9 --evaluations 12", "no point meets the constraints"),
    ] {
        project.refuses(&format!("{SEARCH} {flags}"), &[words]);
    }
    project.fails(&format!("{SEARCH} --maximise load"), 2);
}
