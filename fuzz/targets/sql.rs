//! A query, from its text to its rows.
#![no_main]

use talweg_core::table::{Column, Table};
use talweg_fuzz::params;
use talweg_sql::Query;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let texts = ["2020-04-03", "é", ""].map(|text| Some(text.to_owned()));
    let columns = [
        ("n", Column::of(&[Some(1_i64), None, Some(-3)])),
        ("x", Column::of(&[0.5, 2.0, 2.0])),
        ("s", Column::of(&texts)),
    ];
    let (table, params) = (Table::new(columns).unwrap(), params());
    let bound = Query::bind(text, |name| Ok(params.lookup(name)?.to_json()));
    if let Ok((query, _)) = bound.and_then(|query| query.resolve(["t", "u"].into_iter())) {
        let _ = query.run(&[("t", &table), ("u", &table)]);
    }
});
