//! A gauge's record, a recorded hydrograph and a stage-area table, as a user gives them.

use serde_json::Value;

use crate::project::{Project, numbers};
use crate::slips::warns;

const RECORD: &str = "study/data/gauge/discharge.csv";
const PIPELINE: &str = "study/pipeline.yaml";

fn example(name: &str) -> Project {
    let project = Project::empty();
    project.ok(&format!("init study --from {name}"));
    project
}

fn shown(project: &Project, rest: &str) -> Value {
    project.table(&format!("show {PIPELINE} {rest}"))
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    assert!(!found.is_empty() && found.len() == expected.len());
    for (found, expected) in found.iter().zip(expected) {
        assert!((found - expected).abs() <= tolerance * expected.abs().max(1.0), "{found}, not {expected}");
    }
}

#[test]
fn fits_agree_with_scipy() {
    // The location, the scale, the shape and the 100-year flood, by SciPy 1.17 from the same file. The L-moment fits
    // of annual maxima are by lmoments3.
    let references = [
        ("gev", "maximum_likelihood", [1.9827605, 0.9235399, -0.0639247, 5.6635096]),
        ("gumbel", "maximum_likelihood", [1.9514931, 0.9122141, 0.0, 6.1478143]),
        ("pareto", "maximum_likelihood", [1.5, 0.9368455, -0.0205215, 6.0621886]),
        ("gev", "l_moments", [1.9356862, 0.8955244, 0.0082945, 6.1348338]),
        ("gumbel", "l_moments", [1.9390830, 0.9024651, 0.0, 6.0905571]),
        ("pareto", "l_moments", [1.5, 0.8528644, 0.0709019, 6.7775310]),
    ];
    let project = example("gauge");
    for (law, method, expected) in references {
        let flags = format!("--strict --set law={law} --set method={method}");
        let fit = shown(&project, &format!("fit {flags}"));
        let levels = numbers(&shown(&project, &format!("fit.levels {flags}")), "peak_m3s");
        let found = ["location_m3s", "scale_m3s", "shape"].map(|column| numbers(&fit, column)[0]);
        // A peak of the likelihood is found to about 1e-7, and lmoments3 approximates the shape to 3e-7.
        assert_near(&[&found[..], &[levels[13]]].concat(), &expected, 1e-6);
        // 39 floods came in 8,423 days of readings, and 22 of the 25 water years are complete.
        let record_years = if law == "pareto" { 8423.0 / 365.25 } else { 22.0 };
        assert_near(&numbers(&fit, "record_years"), &[record_years], 1e-12);
    }
}

#[test]
fn drawn_floods_come_as_often_as_the_law_says_and_replicates_refit_it() {
    let project = example("gauge");
    let stages = "stages:
  floods:
    uses: floods
    inputs: {law: fit}
    with: {scenarios: 400, horizon_years: 100, min_peak_m3s: 3, peak_s: 1800, end_s: 3600}
  fits: {replicates_of: fit, count: 40}
";
    project.edit(PIPELINE, "stages:\n", stages);
    let peaks = numbers(&shown(&project, "floods"), "peak_m3s");
    assert!(peaks.iter().all(|&peak| peak >= 3.0));
    // 40,000 years hold 402 floods above the 100-year one, with a deviation of 20.
    assert!(peaks.iter().filter(|&&peak| peak > 5.6635).count().abs_diff(402) < 80);
    let scales = numbers(&shown(&project, "fits"), "scale_m3s");
    assert!(scales.iter().any(|&scale| scale < 0.85) && scales.iter().any(|&scale| scale > 1.0), "{scales:?}");
    project.edit(PIPELINE, "min_peak_m3s", "peak_shape").refuses("run study/pipeline.yaml", &["given twice"]);
}

#[test]
fn slips_in_a_record_are_told() {
    let line = "show study/pipeline.yaml fit --set method=l_moments";
    let with_row = |row: &str| {
        let project = example("gauge");
        project.edit(RECORD, "\n1999-10-03,", &format!("\n{row}\n1999-10-03,"));
        project
    };
    with_row("1999-10-02,-9999,").refuses(line, &["discharge.csv:4", "missing: [-9999]"]);
    with_row("1999-10-02,7.77,").refuses(line, &["discharge.csv:4", "two different readings"]);
    warns(&with_row("2008-02-02,0.2,"), line, &["not in order of time"]);
    warns(&with_row("2008-02-02,9,"), line, &["larger than any that was fitted"]);
    warns(example("gauge").edit(PIPELINE, "      peak_factor: $peak_factor\n", ""), line, &["daily means"]);
    warns(example("gauge").edit(PIPELINE, "      min_coverage: 0.9\n", ""), line, &["2008 (0 %)"]);
    warns(example("gauge").edit(PIPELINE, "[estimated]", "[]"), line, &["`estimated`"]);
    let short = example("gauge");
    short.write(RECORD, short.read(RECORD).lines().take(1200).collect::<Vec<_>>().join("\n"));
    short.refuses(line, &["3 complete water years"]);
}

#[test]
fn a_recorded_triangle_moves_the_bed_as_the_built_in_one_and_a_fuller_flood_moves_more() {
    let project = example("dams");
    let column = |table: &str, name| numbers(&shown(&project, &format!("{table} --set scenarios=3")), name);
    let results = || [column("bed.budget", "eroded_m3"), column("bed.flow", "discharge_m3s")].concat();
    let built_in = results();
    project.edit(PIPELINE, "stages:\n", "stages:\n  shape: {uses: read, with: {path: shape.csv}}\n");
    project.edit(PIPELINE, "floods: floods, dams: dams", "floods: floods, dams: dams, hydrograph: shape");
    project.write("study/shape.csv", "time_s,discharge_m3s\n100,0\n130,3\n200,10\n500,0\n");
    // Only rounding differs.
    assert_near(&results(), &built_in, 1e-9);
    project.write("study/shape.csv", "time_s,discharge_m3s\n100,0\n130,8\n200,10\n400,8\n500,0\n");
    // It has 55 % more water, but the bed flattens as it erodes.
    assert!(results()[0] > 1.05 * built_in[0]);
}

fn basin() -> Project {
    let project = Project::new(
        "stages:
  events: {uses: read, with: {path: events.csv}}
  storage: {uses: read, with: {path: storage.csv}}
  openings: {uses: read, with: {path: openings.csv}}
  shape: {uses: read, with: {path: shape.csv}}
  routed:
    uses: routing
    inputs: {events: events, storage: storage, openings: openings}
",
    );
    project.write("events.csv", "scenario,time_years,volume_m3,peak_m3s,peak_s\n1,1,9000,30,100\n1,2,4000,25,20\n");
    project.write("storage.csv", "level_m,volume_m3\n0,0\n8,16000\n");
    project.write("openings.csv", "shape,width_m,base_m,side_angle_deg\nslit,2,1,\nweir,10,6,45\n");
    project.write("shape.csv", "time_s,discharge_m3s\n0,0\n10,4\n20,3\n50,0\n");
    project
}

fn routed(project: &Project) -> Vec<f64> {
    let events = project.table("show p.yaml routed");
    ["peak_out_m3s", "released_m3", "stored_m3"].map(|column| numbers(&events, column)).concat()
}

#[test]
fn a_recorded_triangle_is_routed_as_the_built_in_one_and_any_shape_keeps_the_volume() {
    let project = basin();
    let built_in = routed(&project);
    project.edit("p.yaml", "openings: openings}", "openings: openings, hydrograph: shape}");
    assert_near(&routed(&project), &built_in, 1e-9);
    project.write("shape.csv", "time_s,discharge_m3s\n0,0\n10,4\n20,1\n30,3\n90,0.5\n");
    project.write("events.csv", "scenario,time_years,volume_m3,peak_m3s\n1,1,9000,30\n");
    let [peak_m3s, released_m3, stored_m3] = routed(&project)[..] else { panic!("one event has one row") };
    assert_near(&[released_m3 + stored_m3], &[9000.0], 1e-9);
    assert!((peak_m3s - built_in[0]).abs() > 0.1);
}

#[test]
fn areas_serve_in_place_of_volumes_and_give_way_to_them() {
    let project = basin();
    let by_volume = routed(&project);
    assert_near(&routed(project.write("storage.csv", "level_m,area_m2\n8,2000\n0,2000\n")), &by_volume, 1e-9);
    assert_eq!(routed(project.write("storage.csv", "level_m,area_m2,volume_m3\n0,5,0\n8,9,16000\n")), by_volume);
    project.write("storage.csv", "level_m,area_m2\n0,900\n8,500\n").refuses("run p.yaml", &["storage.csv:3", "falls"]);
    project.write("storage.csv", "level_m,v\n0,0\n8,500\n").refuses("run p.yaml", &["no column `volume_m3`"]);
}

#[test]
fn the_transport_law_can_be_a_doubt_and_warns_outside_its_range() {
    let project = example("dams");
    let doubt = "uncertain:\n  bed.law: {choice: [rickenmann_1991, meunier_1989]}\nstages:\n";
    let stages = "  budgets: {replicates_of: budget, count: 12}
  budget: {uses: sql, inputs: {budget: bed.budget}, with: {query: select avg(eroded_m3) as eroded_m3 from budget}}\n";
    project.edit(PIPELINE, "stages:\n", &format!("{doubt}{stages}"));
    assert_eq!(numbers(&shown(&project, "budgets --set scenarios=3"), "eroded_m3").len(), 12);
    let line = "show study/pipeline.yaml bed --set scenarios=1 --set bed.law=piton_2016";
    project.refuses(line, &["needs `d84_m`"]);
    project.write("study/data/dams/profile.csv", "x_m,z_m,width_m\n0,100,8\n400,96,8\n");
    warns(&project, &format!("{line} --set bed.d84_m=0.09"), &["outside the range of its law", "2 to 20 %"]);
}
