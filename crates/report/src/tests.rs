use quick_xml::events::Event;
use serde_json::{Value, json};
use talweg_core::error::Result;
use talweg_core::table::{Column, Row, Table};

use super::*;
use crate::ledger::Line;

const MARKUP: &str = "<b>50% & \"A_1\"";
const FORMULA: &str = "=1+1";

fn text<'a>(files: &'a Files, path: &str) -> &'a str {
    std::str::from_utf8(&files.iter().find(|(found, _)| found == path).expect(path).1).unwrap()
}

fn report(spec: Value, table: &Table) -> Result<Files> {
    let stage = StageInfo { name: MARKUP.into(), kind: "sql".into(), ..StageInfo::default() };
    let provenance = Provenance { name: MARKUP.into(), stages: vec![stage], ..Provenance::default() };
    render(&serde_json::from_value(spec).unwrap(), &|_| Ok(table.clone()), &provenance)
}

fn blocks(blocks: Value) -> Value {
    json!({"title": MARKUP, "intro": MARKUP, "sections": [{"title": MARKUP, "blocks": blocks}]})
}

#[test]
fn names_stay_text_in_every_file() {
    let table =
        Table::new([(MARKUP, Column::of(&[MARKUP, FORMULA].map(String::from))), ("v", Column::of(&[2.0, 3.0]))]);
    let layer = json!({"mark": "points", "from": "t", "x": "v", "y": MARKUP, "series": MARKUP, "text": MARKUP});
    let spec = blocks(json!([
        {"table": {"id": "t", "from": "t", "caption": MARKUP}},
        {"figure": {"id": "f", "caption": MARKUP, "panels": [{"title": MARKUP, "layers": [layer]}]}},
    ]));
    let files = report(spec, &table.unwrap()).unwrap();

    let html = text(&files, "report.html");
    assert!(!html.contains("<b>50") && html.contains("<td>&lt;b&gt;50% &amp; &quot;A_1&quot;</td>"), "{html}");
    let svg = text(&files, "figures/f.svg");
    assert!(svg.contains(">&lt;b&gt;50% &amp; &quot;A_1&quot;</text>") && svg.contains(">=1+1</text>"), "{svg}");
    let mut reader = quick_xml::Reader::from_str(svg);
    while reader.read_event().expect("the SVG is well formed") != Event::Eof {}
    let latex = text(&files, "tables/t.tex");
    assert!(
        latex.contains("\n\\textless{}b\\textgreater{}50\\% \\& \\texttt{\\char34}A\\_1\\texttt{\\char34} & 2 "),
        "{latex}"
    );
    for path in ["tables/t.csv", "figures/f.csv"] {
        let csv = text(&files, path);
        assert!(csv.contains("\"<b>50% & \"\"A_1\"\"\",") && csv.contains("'=1+1,"), "{csv}");
        assert!(!csv.contains(",=") && !csv.contains("\n="), "{csv}");
    }
}

#[test]
fn captions_are_numbered_unless_one_has_a_title() {
    let table = Table::new([("v", Column::of(&[2.0, 3.0]))]).unwrap();
    let titles = |last_title: &str| {
        let panel = json!({"layers": [{"mark": "points", "from": "t", "x": "v", "y": "v"}]});
        let spec = blocks(json!([
            {"table": {"id": "a", "from": "t", "caption": "A"}},
            {"figure": {"id": "b", "caption": "B", "panels": [panel]}},
            {"table": {"id": "c", "from": "t", "caption": "C", "title": last_title}},
        ]));
        let files = report(spec, &table).unwrap();
        let captions = text(&files, "report.html").split("<figcaption><b>").skip(1);
        captions.map(|caption| caption.split_once("</b>").unwrap().0.to_owned()).take(3).collect::<Vec<_>>()
    };
    assert_eq!(titles(""), ["Table 1.", "Figure 1.", "Table 2."]);
    assert_eq!(titles("Table 5"), ["", "", "Table 5."]);
}

#[test]
fn a_pivot_spreads_a_column_and_refuses_two_rows_in_a_cell() {
    let columns = [("strategy", [1_i64, 1, 2]), ("state", [1, 2, 2]), ("cost_eur", [1500, 2500, 4260])];
    let table = Table::new(columns.map(|(name, values)| (name, Column::of(&values)))).unwrap();
    let pivot = |rows: &[&str]| {
        let field = json!({"column": "cost_eur", "scale": 0.001, "decimals": 1});
        report(
            blocks(json!([{"table": {"id": "t", "from": "t", "rows": rows, "across": ["state"], "columns": [field]}}])),
            &table,
        )
    };
    let files = pivot(&["strategy"]).unwrap();
    assert_eq!(text(&files, "tables/t.csv"), "strategy,state 1,state 2\n1,1.5,2.5\n2,,4.26\n");
    assert!(text(&files, "tables/t.tex").contains("\n2 &  & 4.3 \\\\"));
    assert!(pivot(&[]).unwrap_err().to_string().contains("two rows fall in one cell"));
}

#[test]
fn the_answer_says_when_a_lead_is_noise() {
    let answer = |low: f64| {
        let numbers = [("mean", [12.0, 10.0]), ("rank", [2.0, 1.0]), ("difference", [2.0, 0.0])];
        let intervals = [("difference_low", [low, 0.0]), ("difference_high", [4.0 - low, 0.0])];
        let columns = numbers.into_iter().chain(intervals).map(|(name, values)| (name, Column::of(&values)));
        let columns = [("strategy", Column::of(&[1_i64, 2]))].into_iter().chain(columns);
        let table = Table::new(columns.chain([("distinct", Column::of(&[low > 0.0, false]))])).unwrap();
        let ranking = json!({"from": "t", "option": "strategy", "best": "is the cheapest", "measure": "cost"});
        text(&report(json!({"title": "T", "answer": [ranking]}), &table).unwrap(), "report.html").to_owned()
    };
    assert!(answer(1.0).contains("Strategy 2 is the cheapest.") && answer(1.0).contains("Strategy 1 comes next"));
    assert!(answer(-1.0).contains("Strategy 2 is the cheapest, but cannot be told apart from strategy 1."));
}

#[test]
fn two_blocks_cannot_share_a_file() {
    let spec = blocks(json!([{"table": {"id": "t", "from": "t"}}, {"table": {"id": "T", "from": "t"}}]));
    assert!(report(spec, &Table::default()).unwrap_err().to_string().contains("twice"));
    assert!(serde_json::from_value::<Spec>(blocks(json!([{"table": {"id": "../t", "from": "t"}}]))).is_err());
}

#[test]
fn the_index_joins_ledgers_and_counts_each_role_apart() {
    let line = |id: &str, role: &str, verdict: &str| Line {
        id: id.into(),
        published: 450.0,
        unit: None,
        route: "physics".into(),
        role: role.into(),
        computed: Some(500.0),
        low: None,
        high: None,
        verdict: verdict.into(),
        corrected: (verdict == "erratum").then_some(500.0),
        note: (verdict == "erratum").then(|| "The sum is 500".into()),
        printed: "450".into(),
        ..Line::default()
    };
    let entry = |name: &str, ledger| IndexEntry { title: name.into(), folder: name.into(), ledger };
    let first = [line("a/t1/x", "predicted", "differs"), line("a/t1/y", "fitted", "consistent")];
    let second = [line("b/t2/x", "predicted", "erratum")];
    let entries = [entry("a", Some(Line::table(&first))), entry("b", Some(Line::table(&second))), entry("c", None)];
    let files = index(&entries).unwrap();
    assert_eq!(text(&files, "ledger.csv").lines().count(), 4);
    let html = text(&files, "index.html");
    for expected in ["Of 2 predicted values, 1 agrees.", "Of 1 fitted value", "The sum is 500", "Computed value"] {
        assert!(html.contains(expected), "{expected}");
    }
}

#[test]
fn replicates_count_as_the_stage_that_they_repeat() {
    let stage = |name: &str, repeats: Option<&str>, inputs: &[&str]| StageInfo {
        name: name.into(),
        repeats: repeats.map(Into::into),
        inputs: inputs.iter().map(|&input| input.into()).collect(),
        ..StageInfo::default()
    };
    let stages = vec![
        stage("laws", None, &[]),
        stage("costs", None, &["laws"]),
        stage("laws (replicates)", Some("laws"), &["laws"]),
        stage("costs (replicates)", Some("costs"), &["laws (replicates)"]),
        stage("answer", None, &["costs", "costs (replicates)"]),
    ];
    let written = Provenance { stages, ..Provenance::default() }.written_stages();
    assert_eq!(written, [stage("laws", None, &[]), stage("costs", None, &["laws"]), stage("answer", None, &["costs"])]);
}
