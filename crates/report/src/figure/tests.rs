use serde_json::{Value, json};
use talweg_core::table::{Column, Table};

use super::marks::thinned;
use super::scale::Scale;
use super::spec::Axis;
use super::*;
use crate::contents::Files;
use crate::select::Labels;

const MARKS: [&str; 9] = ["line", "step", "points", "stems", "bars", "band", "rule", "error_bars", "tiles"];

/// The SVG and CSV files of one panel.
fn files(panel: Value, table: &Table) -> (String, String) {
    let figure: Figure = serde_json::from_value(json!({"id": "f", "panels": [panel]})).unwrap();
    let mut files = Files::new();
    figure.render(&|_| Ok(table.clone()), &Labels::default(), &mut files).unwrap();
    let text = |index: usize| String::from_utf8(files[index].1.clone()).unwrap();
    (text(0), text(1))
}

fn labels(axis: Axis, values: [f64; 2], length_px: f64) -> Vec<String> {
    let ticks = Scale::covering(&axis, values.into_iter(), 0.0).ticks(length_px, |_| 40.0);
    ticks.into_iter().map(|tick| tick.label).filter(|label| !label.is_empty()).collect()
}

#[test]
fn ticks_are_round_and_thin_out_with_the_room() {
    assert_eq!(labels(Axis::default(), [0.0, 22_000.0], 300.0), ["0", "5,000", "10,000", "15,000", "20,000"]);
    assert_eq!(labels(Axis::default(), [0.0, 22_000.0], 100.0), ["0", "10,000", "20,000"]);
    assert_eq!(labels(Axis::default(), [-0.25, 0.25], 150.0), ["−0.2", "0.0", "0.2"]);
    let log = || Axis { log: true, ..Axis::default() };
    assert_eq!(labels(log(), [2.0, 100.0], 400.0), ["2", "5", "10", "20", "50", "100"]);
    assert_eq!(labels(log(), [1e-6, 1e-3], 400.0), ["10⁻⁶", "10⁻⁵", "10⁻⁴", "10⁻³"]);
}

#[test]
fn a_log_axis_puts_the_geometric_mean_halfway() {
    let scale = Scale::covering(&Axis { log: true, ..Axis::default() }, [4.0, -1.0, 900.0].into_iter(), 0.05);
    assert!((scale.share(60.0) - 0.5).abs() < 1e-12);
}

#[test]
fn any_data_gives_finite_coordinates_with_any_mark() {
    let cases: [&[Option<f64>]; 8] = [
        &[],
        &[None, None],
        &[Some(0.0)],
        &[Some(7.0), Some(7.0)],
        &[Some(-3.0), None, Some(-2.0)],
        &[Some(f64::MIN), Some(f64::MAX)],
        &[Some(5e-324), Some(1e-320)],
        &[Some(1.0), Some(1.0 + f64::EPSILON)],
    ];
    for (values, mark, log) in
        cases.iter().flat_map(|case| MARKS.map(|mark| [false, true].map(|log| (case, mark, log)))).flatten()
    {
        let mut layer = json!({"mark": mark, "from": "t", "x": "v", "y": "v", "low": "v", "high": "v"});
        match mark {
            "rule" => layer["y"] = Value::Null,
            "tiles" => layer["value"] = "v".into(),
            _ => {}
        }
        let panel = json!({"x": {"log": log}, "y": {"log": log}, "value": {"log": log}, "layers": [layer]});
        let (svg, _) = files(panel, &Table::new([("v", Column::of(values))]).unwrap());
        assert!(!svg.contains("NaN") && !svg.contains("inf") && svg.len() < 20_000, "{mark} of {values:?}: {svg}");
    }
}

#[test]
fn thinning_keeps_peaks_and_ends() {
    let mut points: Vec<_> = (0..100_000).map(|index| (f64::from(index) / 200.0, f64::from(index % 7))).collect();
    points[31_337].1 = 90.0;
    points[64_001].1 = -90.0;
    let kept = thinned(&points);
    assert!(kept.len() <= 4 * 500);
    assert!([0, 31_337, 64_001, 99_999].iter().all(|&index| kept.contains(&points[index])));
}

#[test]
fn stacked_bars_reach_their_sum_and_the_csv_keeps_each_part() {
    let columns = [("strategy", [1_i64, 1]), ("state", [1, 2]), ("cost_eur", [30_000, 50_000])];
    let table = Table::new(columns.map(|(name, values)| (name, Column::of(&values)))).unwrap();
    let layer =
        json!({"mark": "bars", "from": "t", "x": "strategy", "y": "cost_eur", "series": "state", "stacked": true});
    let (svg, csv) = files(json!({"y": {"label": "Cost", "unit": "k€", "scale": 0.001}, "layers": [layer]}), &table);
    assert!(
        svg.contains(">80</text>") && svg.contains(">Cost (k€)</text>") && svg.contains(">state 2</text>"),
        "{svg}"
    );
    assert_eq!(csv, "series,x,y,x_axis,y_axis\nstate 1,1,30,strategy,Cost (k€)\nstate 2,1,50,strategy,Cost (k€)\n");
}

#[test]
fn a_layer_or_an_axis_that_cannot_be_drawn_is_refused_as_it_is_read() {
    let refusal =
        |panel: Value| serde_json::from_value::<Figure>(json!({"id": "f", "panels": [panel]})).unwrap_err().to_string();
    assert!(refusal(json!({"layers": [{"mark": "line", "from": "t", "x": "a"}]})).contains("needs `x` and `y`"));
    assert!(refusal(json!({"x": {"log": true, "min": 0}, "layers": []})).contains("cannot reach zero"));
    assert!(refusal(json!({"y": {"min": 2, "max": 2}, "layers": []})).contains("not below"));
}
