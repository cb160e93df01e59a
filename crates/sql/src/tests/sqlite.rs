//! Generated queries on generated tables, against SQLite. `TALWEG_SQL_QUERIES=5000` runs that many.

use rusqlite::Connection;
use rusqlite::types::Value as Stored;
use serde_json::Value;
use talweg_core::table::Cell;

use super::fixture::{Tables, rows_of, run_on, same_rows};
use super::generator::Generator;

const QUERIES_BY_DEFAULT: u64 = 300;

fn database(tables: &Tables) -> Connection {
    let database = Connection::open_in_memory().unwrap();
    database.execute_batch("pragma case_sensitive_like = true").unwrap();
    for (name, table) in tables {
        database
            .execute_batch(&format!("create table {name} ({})", table.names().collect::<Vec<_>>().join(", ")))
            .unwrap();
        let insert = format!("insert into {name} values ({})", vec!["?"; table.columns().len()].join(", "));
        for row in 0..table.len() {
            let cells = table.columns().map(|(_, column)| match column.cell(row) {
                Cell::Integer(whole) => Stored::Integer(whole),
                Cell::Real(real) => Stored::Real(real),
                Cell::Text(text) => Stored::Text(text.to_owned()),
                _ => Stored::Null,
            });
            database.execute(&insert, rusqlite::params_from_iter(cells)).unwrap();
        }
    }
    database
}

fn sqlites_rows(database: &Connection, query: &str) -> rusqlite::Result<Vec<Vec<Value>>> {
    let mut statement = database.prepare(query)?;
    let width = statement.column_count();
    let json = |cell: Stored| match cell {
        Stored::Integer(whole) => Value::from(whole),
        Stored::Real(real) => Value::from(real),
        Stored::Text(text) => Value::from(text),
        _ => Value::Null,
    };
    statement.query_map([], |row| (0..width).map(|column| row.get(column).map(json)).collect())?.collect()
}

#[test]
fn generated_queries_give_sqlites_rows() {
    let count = std::env::var("TALWEG_SQL_QUERIES").map_or(QUERIES_BY_DEFAULT, |count| count.parse().unwrap());
    let mut wrong = Vec::new();
    let mut with_rows = 0;
    for seed in 0..count {
        let mut generator = Generator::new(seed);
        let tables = generator.tables();
        let (query, in_order) = generator.query();
        let expected = sqlites_rows(&database(&tables), &query).unwrap_or_else(|error| panic!("{query}\n{error}"));
        with_rows += u64::from(!expected.is_empty());
        // A refusal counts as wrong too, since the generator writes only what the manual lists.
        match run_on(&query, &tables).map(|table| rows_of(&table)) {
            Ok(found) if same_rows(&found, &expected, in_order) => {}
            Ok(found) => wrong.push(format!(
                "seed {seed}: {query}\n  gives {}\n  not   {}",
                Value::from(found),
                Value::from(expected)
            )),
            Err(error) => wrong.push(format!("seed {seed}: {query}\n  {error}")),
        }
    }
    wrong.sort_by_key(String::len);
    assert!(
        wrong.is_empty(),
        "{} of {count} differ. The shortest:\n{}",
        wrong.len(),
        wrong[..wrong.len().min(5)].join("\n")
    );
    assert!(2 * with_rows > count, "only {with_rows} of {count} queries give any row");
}
