mod round_trip;

use talweg_core::table::{Cell, Column, Table, csv};

use super::*;

fn awkward() -> Table {
    Table::new([
        ("name", Column::from_cells(&[Cell::Text("<b>50% & \"A_1\""), Cell::Text("=1+1"), Cell::Text("[σ|m³]")])),
        ("volume_m3", Column::from_cells(&[Cell::Real(0.1 + 0.2), Cell::Real(-12.3456), Cell::Empty])),
    ])
    .unwrap()
}

fn text(format: Format) -> String {
    String::from_utf8(render(&awkward(), format).unwrap()).unwrap()
}

#[test]
fn csv_and_json_keep_every_digit_and_character() {
    let csv = "name,volume_m3\n\"<b>50% & \"\"A_1\"\"\",0.30000000000000004\n=1+1,-12.3456\n[σ|m³],\n";
    assert_eq!(text(Format::Csv), csv);
    let json: serde_json::Value = serde_json::from_str(&text(Format::Json)).unwrap();
    assert_eq!(json[0], serde_json::json!({"name": "<b>50% & \"A_1\"", "volume_m3": 0.1 + 0.2}));
    assert!(json[2]["volume_m3"].is_null());
}

#[test]
fn guarded_csv_disarms_formulas_but_not_negative_numbers() {
    let csv = String::from_utf8(csv::encode_guarded(&awkward()).unwrap()).unwrap();
    assert!(csv.contains("\n'=1+1,-12.3456\n"), "{csv}");
}

#[test]
fn markup_stays_text() {
    let markdown = text(Format::Md);
    assert!(markdown.contains("| &lt;b&gt;50% &amp; \"A_1\" |      0.30 |"), "{markdown}");
    assert!(markdown.contains(r"\[σ\|m³\]"), "{markdown}");
    let latex = text(Format::Latex);
    assert!(latex.contains(r"\textless{}b\textgreater{}50\% \& \texttt{\char34}A\_1"), "{latex}");
    assert!(latex.contains(r"{[}$\sigma$\textbar{}m\textsuperscript{3}{]}"), "{latex}");
}

#[test]
fn numbers_round_readably() {
    assert_eq!(number::grouped(-1234567.891, 1), "-1,234,567.9");
    assert_eq!(number::fixed(-0.004, 2), "0.00");
    assert_eq!([40.4912, 0.5, 22000.0, 1.5e-12].map(number::readable), ["40.49", "0.5", "22,000", "1.5e-12"]);
    assert_eq!(number::texts(&Column::of(&[40.4912, 3.3, 1e-12])), ["40.49", "3.30", "1e-12"]);
}

#[test]
fn a_workbook_does_not_depend_on_the_clock() {
    let first = render(&awkward(), Format::Xlsx).unwrap();
    // A workbook's dates count whole seconds.
    std::thread::sleep(std::time::Duration::from_millis(1100));
    assert_eq!(first, render(&awkward(), Format::Xlsx).unwrap());
}

#[test]
fn a_workbook_holds_text_and_no_formula() {
    use calamine::{Data, Reader, Xlsx};
    let mut workbook = Xlsx::new(std::io::Cursor::new(render(&awkward(), Format::Xlsx).unwrap())).unwrap();
    let cells = workbook.worksheet_range("Sheet1").unwrap();
    assert_eq!(cells[(1, 0)], Data::String("<b>50% & \"A_1\"".to_owned()));
    assert_eq!(cells[(2, 0)], Data::String("=1+1".to_owned()));
    assert_eq!(cells[(1, 1)], Data::Float(0.1 + 0.2));
    assert!(workbook.worksheet_formula("Sheet1").unwrap().is_empty());
}
