//! From maps and buildings to losses, risk and a decision. `.ci/maps.py` holds the GIS files to GDAL.

use serde_json::{Value, json};

use crate::project::{Project, numbers};
use crate::slips::warns;

const PIPELINE: &str = "\
stages:
  curve: {uses: read, with: {path: curve.csv}}
  losses:
    uses: map_losses
    inputs: {vulnerability: curve}
    with:
      maps: [{volume_m3: 9000, path: large.asc}, {volume_m3: 2000, path: small.asc}]
      buildings: houses.geojson
      value: worth
report:
  title: Losses
  sections: [{title: Map, blocks: [{map: {id: m, from: losses}}]}]
";
const HEADER: &str = "ncols 3\nnrows 2\nxllcorner 500000\nyllcorner 5000000\ncellsize 10\nNODATA_value 9999\n";

fn square(east_m: f64, north_m: f64, side_m: f64) -> Value {
    let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)];
    json!(corners.map(|(x, y)| [500_000.0 + east_m + x * side_m, 5_000_000.0 + north_m + y * side_m]))
}

fn village() -> Project {
    let house = |worth: f64, kind: &str, coordinates: Value| json!({"type": "Feature", "properties": {"worth": worth}, "geometry": {"type": kind, "coordinates": coordinates}});
    let features = [
        // Its courtyard holds the centre of the deepest cell.
        house(100_000.0, "Polygon", json!([square(0.0, 0.0, 20.0), square(13.0, 13.0, 4.0)])),
        // It holds no cell's centre.
        house(200_000.0, "Polygon", json!([square(21.0, 11.0, 2.0)])),
        // One wing is on the cell with no data, and one off the map.
        house(400_000.0, "MultiPolygon", json!([[square(22.0, 2.0, 6.0)], [square(50.0, 0.0, 10.0)]])),
        house(800_000.0, "Point", json!([500_012.0, 5_000_018.0])),
    ];
    let crs = json!({"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}});
    let project = Project::new(PIPELINE);
    project
        .write("houses.geojson", json!({"type": "FeatureCollection", "crs": crs, "features": features}).to_string())
        .write("curve.csv", "depth_m,damage\n0,0\n1,0.2\n3,1\n")
        .write("small.asc", format!("{HEADER}0 0.5 0\n0 0 9999\n"))
        .write("large.asc", format!("{HEADER}1 4 0.5\n2 1.5 9999\n"));
    project
}

#[test]
fn losses_are_as_worked_by_hand_and_the_report_writes_them_back() {
    let project = village();
    let each = project.table("show p.yaml losses.buildings --strict");
    assert_eq!(numbers(&each, "depth_m"), [0.0, 0.0, 0.0, 0.5, 2.0, 0.5, 0.0, 4.0]);
    let losses = project.table("show p.yaml losses");
    assert_eq!(numbers(&losses, "buildings_hit"), [1.0, 3.0]);
    // 0.1 × 800, and 0.6 × 100 + 0.1 × 200 + 800, in k€.
    assert_eq!(numbers(&losses, "loss_eur"), [80_000.0, 880_000.0]);

    project.ok("run p.yaml");
    project.edit("p.yaml", "large.asc", "depth.tif").edit("p.yaml", "houses.geojson", "written.geojson");
    project.write("depth.tif", std::fs::read(project.path("reports/p/maps/m-depth-9000.tif")).unwrap());
    project.write("written.geojson", project.read("reports/p/maps/m-buildings.geojson"));
    assert_eq!(project.table("show p.yaml losses --set losses.value=value_eur"), losses);
}

#[test]
fn files_that_do_not_belong_together_are_refused() {
    let cases: [(&str, &str, &str, &[&str]); 9] = [
        ("large.asc", "500000", "700000", &["large.asc", "no building lies on it"]),
        ("large.asc", "1 4", "1 1204", &["large.asc", "1204 m"]),
        ("large.asc", "1 4", "1 x", &["large.asc:7", "`x` is not a number"]),
        ("small.asc", "500000\nyllcorner 5000000\ncellsize 10", "6.5\nyllcorner 45\ncellsize 0.0001", &["degrees"]),
        ("houses.geojson", "200000.0", "null", &["houses.geojson", "feature 2"]),
        ("houses.geojson", "200000.0", "\"200.000\"", &["houses.geojson", "feature 2"]),
        ("houses.geojson", "32632", "2227", &["houses.geojson", "feet"]),
        ("houses.geojson", "worth", "price", &["`worth`", "`price`"]),
        ("curve.csv", "0,0\n", "", &["curve.csv", "starts at 1 m"]),
    ];
    for (file, right, wrong, words) in cases {
        village().edit(file, right, wrong).refuses("show p.yaml losses", words);
    }
    let project = village();
    project.ok("show p.yaml losses");
    project.write("large.prj", r#"PROJCS["WGS_1984_UTM_Zone_31N",GEOGCS["GCS_WGS_1984"],UNIT["Meter",1.0]]"#);
    project.refuses("show p.yaml losses", &["EPSG:32631", "EPSG:32632"]);
}

#[test]
fn probable_slips_are_told() {
    let cases = [
        ("p.yaml", "9000", "900", "a larger volume does less damage"),
        ("large.asc", "2 1.5", "-2 1.5", "negative depths"),
        ("houses.geojson", "00000.0}", "00.0}", "worth almost nothing"),
        ("curve.csv", "1,0.2\n3,1", "100,0.2\n300,1", "unusually slowly"),
    ];
    for (file, right, wrong, warning) in cases {
        let message = village().edit(file, right, wrong).fails("show p.yaml losses --strict", 2);
        assert!(message.contains(warning), "{message}");
    }
}

#[test]
fn in_the_fan_example_what_the_basin_holds_back_earns_its_keep() {
    let project = Project::empty();
    project.ok("init . --from fan");
    let show = |table: &str, flags: &str| project.table(&format!("show pipeline.yaml {table} --strict {flags}"));
    let unprotected = numbers(&show("risk.unprotected", ""), "risk_eur_per_year")[0];
    let by_state = numbers(&show("risk", ""), "risk_eur_per_year");
    assert!(by_state.is_sorted() && by_state[3] <= unprotected, "{by_state:?} against {unprotected}");
    let shared: f64 = numbers(&show("risk.buildings", ""), "unprotected_eur_per_year").iter().sum();
    assert!((shared / unprotected - 1.0).abs() < 1e-12);
    assert_eq!(show("runout", "-j 1 --store other"), show("runout", ""));
}

#[test]
fn at_its_break_even_exposure_a_strategy_is_worth_nothing() {
    let project = Project::empty();
    let show = |table: &str, flags: &str| {
        project.table(&format!("show claret-decision {table} --set scenarios=100 --set histories=200 {flags}"))
    };
    let first = |table: &Value, column: &str| numbers(table, column)[0];
    let thresholds = show("break_even", "");
    let value_eur_per_m2 = |column| 2000.0 * first(&thresholds, column) / first(&thresholds, "exposed_eur");
    let at = |column| show("decision", &format!("--set asset_value_eur_per_m2={}", value_eur_per_m2(column)));
    assert!(first(&at("break_even_eur"), "npv_eur").abs() < 1e-3);
    assert!((first(&at("maintenance_break_even_eur"), "ratio_to_no_maintenance") - 1.0).abs() < 1e-9);
}

#[test]
fn routed_events_are_checked_and_a_state_that_none_finds_takes_the_fuller_neighbour() {
    let project = Project::new(
        "stages:
  events: {uses: read, with: {path: events.csv}}
  losses: {uses: read, with: {path: losses.csv}}
  risk:
    uses: volume_risk
    inputs: {events: events, losses: losses}
    with: {thresholds_m3: [400, 700], scenarios: 1, horizon_years: 10}
  peaks:
    uses: outflow_peaks
    inputs: {events: events}
    with: {thresholds_m3: [400, 700], scenarios: 1, horizon_years: 10, periods_years: [10]}
",
    );
    let header = "volume_m3,released_m3,stored_m3,peak_in_m3s,peak_out_m3s";
    project.write("events.csv", format!("{header}\n0,0,0,0,0\n1000,200,800,10,2\n1000,900,900,10,9\n"));
    project.write("losses.csv", "volume_m3,loss_eur\n1000,5000\n");
    // With no basin, 10,000 € are lost in ten years. The empty basin lets 20 % through, and the full one 90 %.
    let risk = project.table("show p.yaml risk");
    let rounded: Vec<f64> = numbers(&risk, "risk_eur_per_year").iter().map(|eur| eur.round()).collect();
    assert_eq!(rounded, [200.0, 900.0, 900.0]);
    assert_eq!(numbers(&risk, "events"), [1.0, 0.0, 1.0]);
    assert_eq!(numbers(&project.table("show p.yaml peaks"), "peak_m3s"), [2.0, 9.0, 9.0]);

    project.write("buildings.csv", "building,volume_m3,loss_eur\n1,1000,2500\n1,1000,2500\n");
    project.write("q.yaml", project.read("p.yaml") + "  buildings: {uses: read, with: {path: buildings.csv}}\n");
    project.edit("q.yaml", "losses: losses}", "losses: losses, buildings: buildings}");
    project.refuses("show q.yaml risk", &["buildings.csv:3", "two rows"]);

    project.edit("events.csv", "200,800", "200,0.8");
    warns(&project, "show p.yaml risk", &["events.csv:3", "neither stored nor released"]);
    project.edit("events.csv", "200,0.8", "-200,800");
    for stage in ["risk", "peaks"] {
        project.refuses(&format!("show p.yaml {stage}"), &["events.csv:3", "`released_m3` is -200"]);
    }
}
