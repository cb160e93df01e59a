//! A table that talweg writes reads back the same, as far as each format can hold it.

use indexmap::IndexMap;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;
use talweg_core::files::File;
use talweg_core::table::{Cell, Column, Table, read, script_csv};

use crate::export::{Format, render};

/// Text that a reader of people's files would take for something else.
const AWKWARD: &str =
    "NA|nan|1\\.10|007|1e5|true|# 3|#1|Total|---|m3|03\\.04\\.2020| a |=1\\+1|a,\"b\"|x\ny|;|[a-zé ]{1,6}";
const WORDS: &str = "[A-Z][a-zé]{6,8}( [a-z,;\"]{1,5}x)?";

fn column(rows: usize, texts: &'static str) -> impl Strategy<Value = Column> {
    fn cells<T: std::fmt::Debug>(
        value: impl Strategy<Value = T>,
        rows: usize,
    ) -> impl Strategy<Value = Vec<Option<T>>> {
        prop::collection::vec(prop::option::weighted(0.8, value), rows)
    }
    let real = prop::num::f64::NORMAL | prop::num::f64::SUBNORMAL;
    prop_oneof![
        cells(prop_oneof![-9..9_i64, -i64::MAX..], rows).prop_map(|cells| Column::of(&cells)),
        cells(prop_oneof![real, (-9999..9999).prop_map(|n| f64::from(n) / 1000.0)], rows)
            .prop_map(|cells| Column::of(&cells)),
        cells(any::<bool>(), rows).prop_map(|cells| Column::of(&cells)),
        cells(texts, rows).prop_map(|cells| Column::of(&cells)),
    ]
}

fn table(texts: &'static str) -> impl Strategy<Value = Table> {
    let columns = (0..6_usize).prop_flat_map(move |rows| prop::collection::vec(column(rows, texts), 1..5));
    columns.prop_map(|columns| Table::new(["site", "volume_m3", "note", "x"].into_iter().zip(columns)).unwrap())
}

fn file(bytes: Vec<u8>) -> File {
    File::of("t", bytes.into())
}

fn read_back(table: &Table, format: Format) -> Table {
    read::sheet(&file(render(table, format).unwrap()), &read::Options::default()).unwrap().table
}

/// The table in the types of another. CSV and a sheet do not tell 3.0 from 3, or the type of a column with no value.
fn typed_as(table: &Table, other: &Table) -> Table {
    let column = |((name, own), (_, other)): ((&str, &Column), (&str, &Column))| {
        let fits = own.kind().common(other.kind()).is_some() || own.cells().all(|cell| cell == Cell::Empty);
        (name.to_owned(), if fits { Column::of_kind(other.kind(), own.cells()) } else { own.clone() })
    };
    Table::new(table.columns().zip(other.columns()).map(column)).unwrap()
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn from_parquet(table in table(AWKWARD)) {
        prop_assert_eq!(read_back(&table, Format::Parquet), table);
    }

    #[test]
    fn from_a_script_that_copies_it(table in table(AWKWARD)) {
        let copy = script_csv::decode(&file(script_csv::encode(&table)), &[&table], &IndexMap::new());
        prop_assert_eq!(copy.unwrap().unwrap(), table);
    }

    #[test]
    fn from_xlsx(table in table(AWKWARD)) {
        prop_assert_eq!(typed_as(&read_back(&table, Format::Xlsx), &table), table);
    }

    #[test]
    fn from_json(table in table(AWKWARD)) {
        let rows: Vec<Value> = serde_json::from_slice(&render(&table, Format::Json).unwrap()).unwrap();
        let columns = table.names().map(|name| (name, Column::from_json(rows.iter().map(|row| &row[name]))));
        prop_assert_eq!(typed_as(&Table::new(columns).unwrap(), &table), table);
    }

    /// Nothing marks a CSV file as talweg's, so it is read as a person's: its text must look like text, and each row
    /// must hold a value.
    #[test]
    fn from_csv(table in table(WORDS)) {
        let numbers: Vec<usize> = (1..=table.len()).collect();
        let table = Table::new([("row", Column::of(&numbers))]).unwrap().beside(&table).unwrap();
        let found = typed_as(&read_back(&table, Format::Csv), &table);
        prop_assert_eq!(found, table);
    }
}
