//! Queries that researchers write, against DuckDB's answers.

use serde_json::Value;

use super::fixture::{REFERENCE, TABLES, rows_of, run_on, same_rows};

#[test]
fn every_query_gives_duckdbs_rows() {
    let mut wrong = Vec::new();
    for case in REFERENCE["queries"].as_array().unwrap() {
        let query = case["query"].as_str().unwrap();
        let expected: Vec<Vec<Value>> = serde_json::from_value(case["rows"].clone()).unwrap();
        match run_on(query, &TABLES).map(|table| rows_of(&table)) {
            Ok(found) if same_rows(&found, &expected, case["ordered"] == true) => {}
            Ok(found) => wrong.push(format!("{query}\n  gives {}\n  not   {}", Value::from(found), case["rows"])),
            Err(error) => wrong.push(format!("{query}\n  {error}")),
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
