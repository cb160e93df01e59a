//! The tables that the tests query, and how results are compared.

use std::sync::LazyLock;

use serde_json::Value;
use talweg_core::error::Result;
use talweg_core::table::{Cell, Column, Kind, Table};

use crate::bind::Query;

/// Four small tables, and queries with the rows that DuckDB gives.
pub static REFERENCE: LazyLock<Value> = LazyLock::new(|| serde_json::from_str(include_str!("reference.json")).unwrap());

pub type Tables = Vec<(String, Table)>;

pub static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let tables = REFERENCE["tables"].as_object().unwrap();
    tables.iter().map(|(name, table)| (name.clone(), from_json(table))).collect()
});

fn from_json(table: &Value) -> Table {
    let column = |(index, heading): (usize, &Value)| {
        let kind = match heading[1].as_str().unwrap() {
            "integer" => Kind::Integer,
            "real" => Kind::Real,
            _ => Kind::Text,
        };
        let cells = table["rows"].as_array().unwrap().iter().map(|row| match &row[index] {
            Value::String(text) => Cell::Text(text),
            number => number.as_i64().map(Cell::Integer).or(number.as_f64().map(Cell::Real)).unwrap_or(Cell::Empty),
        });
        (heading[0].as_str().unwrap().to_owned(), Column::of_kind(kind, cells))
    };
    Table::new(table["columns"].as_array().unwrap().iter().enumerate().map(column)).unwrap()
}

/// It also holds the result to the columns that were promised before the run.
pub fn run_on(query: &str, tables: &Tables) -> Result<Table> {
    let query = Query::bind(query, |_| unreachable!())?;
    let promised = query.headings(tables.iter().map(|(name, table)| (name.as_str(), table.headings())))?;
    let result = query.run(&tables.iter().map(|(name, table)| (name.as_str(), table)).collect::<Vec<_>>())?;
    assert_eq!(result.headings(), promised);
    result.finite()
}

/// The header and the rows on one line, with `;` between them, or else the error.
pub fn answer(query: &str) -> String {
    let shown = |cell: Cell<'_>| match cell {
        Cell::Empty => "null".to_owned(),
        Cell::Real(real) => format!("{:?}", format!("{real:.8e}").parse::<f64>().unwrap()),
        Cell::Text(text) => text.to_owned(),
        other => other.to_json().to_string(),
    };
    match run_on(query, &TABLES) {
        Ok(table) => {
            let row = |row| table.columns().map(|(_, column)| shown(column.cell(row))).collect::<Vec<_>>().join(",");
            let header = table.names().collect::<Vec<_>>().join(",");
            [header].into_iter().chain((0..table.len()).map(row)).collect::<Vec<_>>().join("; ")
        }
        Err(error) => error.to_string(),
    }
}

/// Each line holds a query, `=>`, and its answer.
pub fn check_answers(cases: &str) {
    let wrong = |line: &str| {
        let (query, expected) = line.split_once(" => ")?;
        let found = answer(query);
        (found != expected).then(|| format!("{query}\n  gives {found}\n  not   {expected}"))
    };
    let wrong: Vec<String> = cases.lines().filter_map(wrong).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

pub fn rows_of(table: &Table) -> Vec<Vec<Value>> {
    (0..table.len()).map(|row| table.columns().map(|(_, column)| column.cell(row).to_json()).collect()).collect()
}

/// Sums in another order differ in their last digits, so numbers are compared to nine. A boolean is 0 or 1.
pub fn same_rows(found: &[Vec<Value>], expected: &[Vec<Value>], in_order: bool) -> bool {
    let number = |value: &Value| value.as_f64().or(value.as_bool().map(f64::from));
    let same_cell = |(found, expected): (&Value, &Value)| match (number(found), number(expected)) {
        (Some(found), Some(expected)) => (found - expected).abs() <= 1e-9 * expected.abs().max(1e-3),
        _ => found == expected,
    };
    let same_row = |found: &Vec<Value>, expected: &Vec<Value>| {
        found.len() == expected.len() && found.iter().zip(expected).all(same_cell)
    };
    let mut left: Vec<&Vec<Value>> = expected.iter().collect();
    let mut is_expected = |row: &Vec<Value>| {
        let place =
            left.iter().take(if in_order { 1 } else { usize::MAX }).position(|expected| same_row(row, expected));
        place.map(|place| left.remove(place)).is_some()
    };
    found.len() == expected.len() && found.iter().all(&mut is_expected)
}

#[test]
fn rows_differ_by_a_digit_a_null_a_repeat_or_their_order() {
    let same = |found: &str, in_order| {
        let rows = |text: &str| serde_json::from_str::<Vec<Vec<Value>>>(text).unwrap();
        same_rows(&rows(found), &rows("[[1], [0], [0]]"), in_order)
    };
    assert!(same("[[0], [1.0000000001], [0]]", false) && !same("[[0], [1], [0]]", true));
    for found in ["[[1.00000001], [0], [0]]", "[[1], [0], [null]]", "[[1], [1], [0]]", "[[1], [0]]"] {
        assert!(!same(found, false), "{found}");
    }
}
