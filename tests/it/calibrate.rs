use crate::project::{Project, numbers, text};

const FIT: &str = "
params: {line: [0, 0]}
stages:
  target: {uses: read, with: {path: target.csv}}
  model: {uses: sql, inputs: {t: target}, with: {query: 'select x, $line.0 + $line.1 * x as y from t'}}
  fit:
    uses: calibrate
    inputs: {target: target}
    with:
      table: model
      keys: [x]
      value: y
      vary: {line.0: {min: -5, max: 5}, line.1: {min: 0, max: 10, start: 1}}
";

fn project() -> Project {
    let project = Project::new(FIT);
    project.write("target.csv", "x,y\n0,1\n1,4\n2,4\n");
    project
}

#[test]
fn a_fit_gives_the_least_squares_line_and_feeds_a_pipeline() {
    let project = project();
    // Through (0, 1), (1, 4) and (2, 4): the slope is 3/2 and the intercept 3 - 3/2.
    let found = numbers(&project.table("show p.yaml fit"), "value");
    // The simplex stops when the loss is settled to 1e-7, which leaves the root of that in the values.
    assert!(found.iter().all(|value| (value - 1.5).abs() < 2e-3), "{found:?}");

    project.ok("show p.yaml fit --output fitted.csv");
    project.edit("p.yaml", "stages:", "params_from: fitted.csv\nstages:");
    assert_eq!(numbers(&project.table("show p.yaml model"), "y")[0], found[0]);
    assert_eq!(project.ran(""), [""; 0], "a fit must not depend on its own stored result");
}

#[test]
fn a_fit_that_cannot_start_is_refused() {
    project().edit("p.yaml", "start: 1", "start: 11").refuses("run p.yaml", &["p.yaml:13", "`line.1`"]);
    project().edit("p.yaml", "table: model", "table: fit").refuses("run p.yaml", &["a fit cannot rest on a fit"]);
    project().edit("p.yaml", "line.1: {", "lime: {").refuses("run p.yaml", &["p.yaml:13", "did you mean `line`?"]);
    project().edit("p.yaml", "keys: [x]", "keys: []").refuses("run p.yaml", &["target.csv:2", "3 rows"]);
}

#[test]
fn a_fit_is_the_same_on_any_thread_count_and_its_alternatives_can_be_swept() {
    let project = project();
    let fit = project.table("show p.yaml fit --jobs 1 --store one --strict");
    assert_eq!(fit, project.table("show p.yaml fit --jobs 3"));
    // The least loss is 1/2, and the slope b adds (2/3) (b - 3/2)² to it. A tenth more allows 3/2 ± 0.274.
    let slope = [numbers(&fit, "low")[1], numbers(&fit, "high")[1]];
    assert!((1.226..1.35).contains(&slope[0]) && (1.65..1.774).contains(&slope[1]), "{slope:?}");
    project.ok("show p.yaml fit.alternatives --output sets.csv");
    let swept = numbers(&project.table("sweep p.yaml --from sets.csv --collect model"), "line.1");
    assert!(slope.iter().all(|end| swept.contains(end)));

    project
        .edit("p.yaml", "value: y", "value: y\n      evaluations: 9")
        .refuses("show p.yaml fit --strict", &["has not converged"]);
}

#[test]
fn a_fit_sees_all_that_the_run_changes_in_its_own_pipeline() {
    let project = Project::new(
        "params: {slope: 1, source: plain, scale: 1}
stages:
  target: {uses: sql, with: {query: select 12 as y}}
  plain: {uses: read, with: {path: x.csv}}
  scaled: {uses: sql, inputs: {t: plain}, with: {query: select x * $scale as x from t}}
  model: {uses: sql, inputs: {t: $source}, with: {query: select $slope * x as y from t}}
  fit: {uses: calibrate, inputs: {target: target}, with: {table: model, value: y, vary: {slope: {min: 0, max: 10}}}}",
    );
    project.write("x.csv", "x\n2\n").write("other.csv", "x\n4\n");
    // The slope is 12 / x. The fit is exact, so only the simplex's last digits differ.
    let is = |table, slopes: &[f64]| {
        let found = numbers(&table, "value");
        let is_near = found.iter().zip(slopes).all(|(found, slope)| (found - slope).abs() < 2e-3);
        assert!(is_near && found.len() == slopes.len(), "{found:?} for {slopes:?}");
    };
    is(project.table("show p.yaml fit"), &[6.0]);
    is(project.table("show p.yaml fit --set plain[1].x=3"), &[4.0]);
    is(project.table("show p.yaml fit --set plain=other.csv"), &[3.0]);
    is(project.table("show p.yaml fit --set source=scaled --set scale=3"), &[2.0]);
    let swept = project.output("sweep p.yaml --vary plain[1].x=3,6 --collect fit --format json");
    is(serde_json::from_slice(&swept.stdout).unwrap(), &[4.0, 2.0]);
    assert!(!text(&swept.stderr).contains("does not depend"));
}
