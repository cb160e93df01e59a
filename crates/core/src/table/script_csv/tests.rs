use indexmap::IndexMap;
use serde_json::{Value, json};

use super::{decode, encode};
use crate::files::File;
use crate::table::column::{Cell, Column, Kind};
use crate::table::frame::Table;

fn read(text: impl AsRef<[u8]>, inputs: &[&Table]) -> Table {
    decode(&File::of("out.csv", text.as_ref().to_vec().into()), inputs, &IndexMap::new()).unwrap().unwrap()
}

fn cells(table: &Table) -> Value {
    table.columns().map(|(_, column)| column.cells().map(Cell::to_json).collect::<Value>()).collect()
}

fn texts(name: &str, texts: &[&str]) -> Table {
    Table::new([(name, Column::of_kind(Kind::Text, texts.iter().map(|text| Cell::Text(text))))]).unwrap()
}

#[test]
fn a_copy_equals_its_source_and_so_does_a_copy_of_no_rows() {
    let columns = [
        texts("country", &["NA", "FR"]),
        texts("code", &["12", "13"]),
        texts("dam", &["1.10", "1e5"]),
        texts("version", &["03.04.2020", "25.04.2020"]),
        texts("pad", &[" a ", ""]),
        texts("label", &["# 3", "Total"]),
        Table::new([
            ("volume", Column::of(&[3.0, 1e-320])),
            ("big", Column::of(&[Some(9_007_199_254_740_993_i64), None])),
        ])
        .unwrap(),
    ];
    let source = columns.iter().fold(Table::default(), |all, column| all.beside(column).unwrap());
    for table in [source.head(0), source].iter().chain(&columns) {
        assert_eq!(read(encode(table), &[table]), *table);
    }
}

#[test]
fn new_columns_are_read_as_r_pandas_and_numpy_write_them() {
    let r = "\"\",\"dam\",\"x\",\"ok\"\n\"1\",\"1.10\",NA,TRUE\n\"2\",NA,2.5,FALSE\n\"3\",\"NA\",1e+05,NA\n";
    assert_eq!(cells(&read(r, &[])), json!([[1, 2, 3], ["1.10", null, "NA"], [null, 2.5, 1e5], [true, false, null]]));
    let pandas = "country,x,ok\r\nNA,3.0,True\r\n,,\r\nTotal,3.0,False\r\n";
    assert_eq!(cells(&read(pandas, &[])), json!([["NA", null, "Total"], [3.0, null, 3.0], [true, null, false]]));
    let numpy = read("# a, b\n1.0e+00, nan\n", &[]);
    assert_eq!((numpy.names().collect::<Vec<_>>(), cells(&numpy)), (vec!["a", "b"], json!([[1.0], [null]])));
    assert_eq!(cells(&read("\"a\",\"b\"\n\"1\",\"x\"\n", &[])), json!([[1], ["x"]]), "all in quotes tells nothing");
}

#[test]
fn a_text_column_that_the_program_has_cleaned_becomes_numbers() {
    let source = texts("volume", &["~5000", "300"]);
    assert_eq!(cells(&read("volume\n5000\n300\n", &[&source])), json!([[5000, 300]]));
    assert_eq!(cells(&read("volume\n300\n", &[&source])), json!([[300]]));
}
