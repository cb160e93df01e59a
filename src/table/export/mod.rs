//! Tables written for other programs and for people.

mod grid;
mod latex;
pub mod number;
mod xlsx;

use std::borrow::Cow;
use std::path::Path;

pub use grid::{Grid, Header};

use super::{Cell, Table};
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Aligned for a terminal.
    Table,
    Csv,
    Json,
    Md,
    Latex,
    Parquet,
    Xlsx,
}

impl Format {
    /// The format that a file's extension names.
    pub fn from_path(path: &Path) -> Option<Self> {
        Some(match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "txt" => Self::Table,
            "csv" => Self::Csv,
            "json" => Self::Json,
            "md" => Self::Md,
            "tex" => Self::Latex,
            "parquet" => Self::Parquet,
            "xlsx" => Self::Xlsx,
            _ => return None,
        })
    }
}

/// Formats for programs keep every digit and character; formats for people round.
pub fn render(table: &Table, format: Format) -> Result<Vec<u8>> {
    match format {
        Format::Table => Ok(Grid::of(table).aligned().into_bytes()),
        Format::Md => Ok(Grid::of(table).markdown().into_bytes()),
        Format::Latex => Ok(Grid::of(table).latex().into_bytes()),
        Format::Csv => csv(table, |text| text.into()),
        Format::Json => Ok(json(table).into_bytes()),
        Format::Parquet => super::parquet::encode(table),
        Format::Xlsx => xlsx::encode(table),
    }
}

/// CSV for a spreadsheet: an apostrophe goes before text that it would run as a formula.
pub fn guarded_csv(table: &Table) -> Result<Vec<u8>> {
    csv(table, |text| {
        let is_number = text.parse().is_ok_and(f64::is_finite);
        let is_formula = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
        if is_formula && !is_number { format!("'{text}").into() } else { text.into() }
    })
}

fn csv(table: &Table, guard: fn(&str) -> Cow<'_, str>) -> Result<Vec<u8>> {
    if table.columns().len() == 0 {
        return Ok(Vec::new());
    }
    let write = || -> csv::Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(table.names().map(|name| guard(name).into_owned()))?;
        for row in 0..table.len() {
            for (_, column) in table.columns() {
                match column.cell(row) {
                    Cell::Text(text) => writer.write_field(guard(text).as_bytes())?,
                    cell => writer.write_field(cell.to_string())?,
                }
            }
            writer.write_record(None::<&[u8]>)?;
        }
        Ok(writer.into_inner().map_err(csv::IntoInnerError::into_error)?)
    };
    write().map_err(|error| Error::failure("cannot write a table as CSV").cause(error.to_string()))
}

/// An array of objects, one to a line.
fn json(table: &Table) -> String {
    use serde_json::Value;
    let mut text = String::from("[");
    for row in 0..table.len() {
        let fields = table.columns().map(|(name, column)| (name.to_owned(), column.cell(row).to_json()));
        text += if row == 0 { "\n  " } else { ",\n  " };
        text += &Value::Object(fields.collect()).to_string();
    }
    text + if table.is_empty() { "]\n" } else { "\n]\n" }
}

#[cfg(test)]
mod tests;
