use std::f64::consts::PI;

use serde_json::json;

use crate::project::{Project, files_below, numbers, text};

/// Option 1 costs `a`, and option 2 costs `b.1`, give or take 1 from batch to batch.
pub const OPTIONS: &str = "
params: {a: 1, b: [0, 5]}
stages:
  noise: {uses: read, with: {path: noise.csv}}
  batches:
    uses: sql
    inputs: {noise: noise}
    with:
      query: select kind, batch, noise + case when kind = 1 then $a else $b.1 end as cost from noise
  costs:
    uses: sql
    inputs: {batches: batches}
    with: {query: 'select kind, avg(cost) as cost, 10 - $a * kind as risk from batches group by kind order by kind'}
  cheapest: {uses: rank, inputs: {samples: batches}, with: {option: kind, value: cost, sample: batch, best: lowest}}
";

pub fn options() -> Project {
    let project = Project::new(OPTIONS);
    project.write("noise.csv", "kind,batch,noise\n1,1,0\n1,2,0\n1,3,0\n2,1,-1\n2,2,0\n2,3,1\n");
    project
}

fn counts(project: &Project, flags: &str) -> String {
    let log = text(&project.output(&format!("sweep p.yaml --collect costs {flags}")).stderr);
    log.lines().find(|line| line.starts_with("Points: ")).unwrap_or(&log).to_owned()
}

#[test]
fn a_grid_is_tidy_and_each_value_keeps_its_type() {
    let project =
        Project::new("params: {n: 1, x: 1}\nstages:\n  t: {uses: sql, with: {query: 'select $n as m, $x as x'}}");
    let csv = project.ok("sweep p.yaml --vary n=10..30:3 --vary x=2,0.5 --collect t --format csv");
    assert_eq!(csv, "n,x,m\n10,2,10\n10,0.5,10\n20,2,20\n20,0.5,20\n30,2,30\n30,0.5,30\n");
    assert!(project.table("sweep p.yaml --vary n=10..30:3 --collect t")[0]["m"].is_i64());
    assert_eq!(numbers(&project.table("sweep p.yaml --vary x=0.1..0.5:5 --collect t"), "x"), [0.1, 0.2, 0.3, 0.4, 0.5]);
    assert_eq!(numbers(&project.table("sweep p.yaml --vary x=1..100:3:log --collect t"), "x"), [1.0, 10.0, 100.0]);
}

#[test]
fn a_repeated_or_widened_sweep_computes_only_what_is_missing() {
    let project = options();
    assert_eq!(counts(&project, "--vary a=1..3:3"), "Points: 3 computed, 0 cached, 0 left out.");
    assert_eq!(counts(&project, "--vary a=1..3:3"), "Points: 0 computed, 3 cached, 0 left out.");
    assert_eq!(counts(&project, "--vary a=1..5:5"), "Points: 2 computed, 3 cached, 0 left out.");
    assert_eq!(project.ran("--set a=4"), [""; 0]);
    project.ok("gc");
    assert_eq!(counts(&project, "--vary a=1..5:5"), "Points: 0 computed, 5 cached, 0 left out.");
}

#[test]
fn the_report_says_where_a_ranking_is_noise() {
    let project = options();
    project.ok("sweep p.yaml --vary a=1,4,9 --vary b.1=5 --collect costs --out out");
    // The paired differences have a deviation of 1, so the interval reaches 4.303 / √3 = 2.48 each way.
    let best = project.read("out/tables/best.csv");
    let ends: Vec<(&str, &str)> =
        best.lines().skip(1).map(|line| (&line[..8], line.rsplit(',').next().unwrap())).collect();
    assert_eq!(ends, [("1,5,1,2,", "true"), ("4,5,1,2,", "false"), ("9,5,2,1,", "true")]);
    assert!(project.read("out/figures/best.svg").contains("Too close to call"));
}

#[test]
fn points_come_from_a_file_and_the_front_is_marked() {
    let project = options();
    project.write("points.csv", "a;b.1\n1;5\n3;6,5\n");
    let table = project.table("sweep p.yaml --from points.csv --collect costs --pareto cost,risk");
    // The costs and risks are (1, 9), (5, 8), (3, 7) and (6.5, 4). The third beats the second.
    let front: Vec<_> = table.as_array().unwrap().iter().map(|row| &row["pareto"]).collect();
    assert_eq!(json!(front), json!([true, false, true, true]));
}

#[test]
fn an_invalid_point_is_listed_and_the_rest_go_on() {
    let project = Project::empty();
    let sweep = "sweep claret --set scenarios=50 --set histories=100 --collect costs --format json --out out";
    let output = project.output(&format!("{sweep} --vary thresholds_m3.0=2000,15000,3000"));
    assert!(output.status.success() && text(&output.stderr).contains("invalid point thresholds_m3.0=15000"));
    let table = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(numbers(&table, "thresholds_m3.0"), [[2000.0; 4], [3000.0; 4]].concat());
    assert!(project.read("out/tables/invalid.csv").contains("\n15000,"));
    project.refuses(&format!("{sweep} --vary thresholds_m3.0=15000,16000"), &["claret.yaml:"]);
}

#[test]
fn sobol_indices_come_for_each_group() {
    let project = Project::new(&format!(
        "params: {{x: 0, y: 0, z: 0}}
stages:
  f:
    uses: sql
    for_each: {{a: [7.0, 0.0]}}
    with: {{query: 'select sin($x) * (1 + 0.1 * pow($z, 4)) + $a * pow(sin($y), 2) as f, {PI} as pi'}}"
    ));
    let ranges = ["x", "y", "z"].map(|name| format!("--vary {name}=-{PI}..{PI}")).join(" ");
    let table = project.table(&format!("sweep p.yaml {ranges} --collect f --design sobol --points 256 --indices f"));
    // Ishigami's function has the partial variances 4.346 (x), a² / 8 (y) and 3.374 (x with z).
    let total = |of_y: f64| [4.346 + 3.374, of_y, 3.374].map(|part| part / (4.346 + of_y + 3.374));
    for (found, exact) in numbers(&table, "total_order").iter().zip([total(49.0 / 8.0), total(0.0)].concat()) {
        // So few samples leave a standard error near 0.04. The model's own test uses more.
        assert!((found - exact).abs() < 0.1, "{found} for {exact}");
    }
}

#[test]
fn the_thread_count_changes_no_byte() {
    let project = options();
    let run = |name: &str, jobs: u8| {
        let flags = format!("--design morris --indices cost --store {name} --out {name}-out --jobs {jobs}");
        let printed = project.ok(&format!("sweep p.yaml --vary a=0..9 --vary b.1=2..3 --collect costs {flags}"));
        (printed, files_below(&project.path(&format!("{name}-out"))))
    };
    assert!(run("one", 1) == run("four", 4));
}

#[test]
fn an_impossible_sweep_is_refused_at_once() {
    let project = options();
    for (flags, words) in [
        ("--vary a=1..2:5000 --vary b.0=1..2:5000", "the limit is 1000000"),
        ("--vary a=1..2:99999999999", "limit of 1000000"),
        ("--vary aa=1,2", "did you mean `a`?"),
        ("--vary b.2=1,2", "the list has 2 elements"),
        ("--vary a=2..2:3", "is empty"),
        ("--vary a=1..2:0", "found `0` steps"),
        ("--vary a=", "the list is empty"),
        ("--vary a=1..2", "has no steps"),
        ("--vary b=[1,2] --vary b.0=1", "varied twice"),
        ("--vary a=1..2 --indices cots", "did you mean `cost`?"),
    ] {
        project.refuses(&format!("sweep p.yaml --collect costs {flags}"), &[words]);
    }
    assert!(!project.path(".talweg/objects").exists(), "a stage ran");
}

#[test]
fn a_ranking_of_batches_says_what_it_leaves_out_and_an_answer_what_it_holds() {
    let project = Project::empty();
    let report = |flags: &str| {
        let small = "--set scenarios=60 --set histories=200 --set replicates=40";
        project.ok(&format!("sweep basin {small} --vary costs_eur.2=55000,550000 {flags} --out out"));
        project.read("out/report.html")
    };
    let batches = report("--collect costs");
    assert!(batches.contains("hold only the noise of the histories") && batches.contains("--rank answer"));
    assert!(!batches.contains("Clearly best"));
    for flags in ["--collect answer", "--collect costs --rank answer"] {
        let whole = report(flags);
        assert!(whole.contains("the uncertainty from the record") && whole.contains("Clearly best"), "{flags}");
    }
}

#[test]
fn a_front_marks_the_rows_that_cannot_be_told_from_it() {
    let project = Project::new("params: {a: 1}\nstages:\n  t: {uses: read, with: {path: t.csv}}");
    // The second row is within the first one's interval, and the third beyond it.
    project.write("t.csv", "kind,cost,cost_low,cost_high,gain,risk\n1,10,8,12,5,1\n2,13,11,15,4,2\n3,15,13,17,4,2\n");
    let table = project.table("sweep p.yaml --vary a=1 --collect t --pareto cost,max:gain --out out");
    let marks: Vec<_> = table.as_array().unwrap().iter().map(|row| [&row["pareto"], &row["near_front"]]).collect();
    assert_eq!(json!(marks), json!([[true, true], [false, true], [false, false]]));
    assert!(project.read("out/report.html").contains("The noise of “gain” is not shown"));
    project.ok("sweep p.yaml --vary a=1 --collect t --pareto risk,max:gain --out out");
    assert!(project.read("out/report.html").contains("Noise is not shown"));
}

#[test]
fn a_large_sweep_finds_where_each_option_wins_and_stores_three_files_a_point() {
    let project = options();
    // Option 1 now costs 0 within a box, and 9 outside it.
    project.edit(
        "p.yaml",
        "then $a else $b.1",
        "then (case when $a between 2 and 7 and $b.0 > 4 then 0 else 9 end) else $b.1",
    );
    let flags = "--vary a=0..10 --vary b.0=0..10 --vary b.1=4..5 --design lhs --points 300 --out out";
    assert_eq!(counts(&project, flags), "Points: 300 computed, 0 cached, 0 left out.");
    assert!(files_below(&project.path(".talweg")).len() < 3 * 300 + 20);

    let regions = project.read("out/tables/regions.csv");
    let limits: Vec<Vec<&str>> =
        regions.lines().filter(|line| line.starts_with("1,")).map(|line| line.split(',').collect()).collect();
    assert_eq!(limits.len(), 2, "{regions}");
    for (limit, (name, from, to)) in limits.iter().zip([("a", 2.0, 7.0), ("b.0", 4.0, 10.0)]) {
        let number = |index: usize| limit[index].parse::<f64>().unwrap();
        // A limit is the last winning point, and these lie about 0.06 apart.
        assert!(limit[4] == name && (number(5) - from).abs() < 0.3 && (number(6) - to).abs() < 0.3, "{regions}");
        assert_eq!((number(2), number(3)), (1.0, 1.0));
    }

    // Its points outlast `gc`, and one whose record is damaged is computed again, to the same bytes.
    let table = project.read("out/sweep.csv");
    project.ok("gc");
    project.ok("verify");
    assert_eq!(counts(&project, flags), "Points: 0 computed, 300 cached, 0 left out.");
    let mut records = files_below(&project.path(".talweg/stages")).into_iter();
    let (record, _) = records.find(|(_, bytes)| text(bytes).contains("ranking")).unwrap();
    project.write(&format!(".talweg/stages/{}", record.display()), "{").fails("verify", 1);
    assert_eq!(counts(&project, flags), "Points: 1 computed, 299 cached, 0 left out.");
    assert_eq!(project.read("out/sweep.csv"), table);
}

#[test]
fn a_large_sweep_has_the_rows_and_the_warnings_of_a_small_one() {
    let project = Project::empty();
    let sweep = |points: usize, store: &str| {
        let flags = format!("--set scenarios=20 --set histories=20 --collect costs --format csv --store {store}");
        let output = project.output(&format!("sweep claret --vary thresholds_m3.2=20000..219000:{points} {flags}"));
        assert!(text(&output.stderr).contains("state 4 is never reached"), "{}", text(&output.stderr));
        text(&output.stdout)
    };
    let large = sweep(200, "large");
    assert!(sweep(2, "small").lines().all(|line| large.lines().any(|own| own == line)));
    assert_eq!(sweep(200, "large"), large);
}

#[test]
fn a_key_in_another_case_is_not_taken_for_the_result() {
    let project = options();
    project.edit("p.yaml", "  cheapest:", "  # cheapest:");
    project.ok("sweep p.yaml --vary a=1,9 --collect costs --by Kind --out out");
    let page = project.read("out/report.html");
    assert!(page.contains("has the lowest cost"), "{page}");
}
