//! Users' files as tables.

use indexmap::IndexMap;
use serde::Serialize;

use super::{Cell, Column, Kind, Table};
use crate::error::{Error, Result};
use crate::files::{File, text};

#[derive(Clone, Debug, Default, Serialize)]
pub struct Options {
    pub types: IndexMap<String, Kind>,
}

/// A table that remembers the lines of its file.
pub struct Sheet {
    pub table: Table,
    lines: Vec<usize>,
}

impl Sheet {
    /// The line of a row, or of the header.
    pub fn line(&self, row: Option<usize>) -> usize {
        row.and_then(|row| self.lines.get(row).copied()).unwrap_or(1)
    }
}

pub fn sheet(file: &File, options: &Options) -> Result<Sheet> {
    let text = text::decode(&file.bytes).map_err(|error| error.at(&file.source))?;
    let invalid = |error: csv::Error| {
        Error::input("this is not valid CSV")
            .cause(error.to_string())
            .hint("give every row as many cells as the header")
            .at(format!("{}:{}", file.source, error.position().map_or(1, csv::Position::line)))
    };
    let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(text.as_bytes());
    let header = reader.headers().map_err(invalid)?.clone();
    let records = reader.records().collect::<csv::Result<Vec<_>>>().map_err(invalid)?;
    let column = |(index, name): (usize, &str)| {
        let cells: Vec<Cell<'_>> = records.iter().map(|record| cell(&record[index])).collect();
        let column = Column::from_cells(&cells);
        let as_written = |record| match &csv::StringRecord::get(record, index) {
            Some("") | None => Cell::Empty,
            Some(text) => Cell::Text(text),
        };
        let column = match options.types.get(name).copied().unwrap_or(column.kind()) {
            Kind::Text => Column::of_kind(Kind::Text, records.iter().map(as_written)),
            kind => Column::of_kind(kind, cells),
        };
        (name.to_owned(), column)
    };
    let table =
        Table::new(header.iter().enumerate().map(column)).map_err(|error| error.at(format!("{}:1", file.source)))?;
    let lines = records.iter().map(|record| record.position().map_or(1, csv::Position::line) as usize).collect();
    Ok(Sheet { table, lines })
}

fn cell(text: &str) -> Cell<'_> {
    match (text, text.parse(), text.parse::<f64>()) {
        ("", ..) => Cell::Empty,
        ("true" | "false", ..) => Cell::Boolean(text == "true"),
        (_, Ok(whole), _) => Cell::Integer(whole),
        (.., Ok(real)) if real.is_finite() => Cell::Real(real),
        _ => Cell::Text(text),
    }
}
