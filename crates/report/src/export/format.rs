//! A table in each format.

use std::path::Path;

use talweg_core::error::Result;
use talweg_core::table::{Table, csv, parquet};

use super::grid::Grid;
use super::xlsx;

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
        Format::Csv => csv::encode(table),
        Format::Json => Ok(json(table).into_bytes()),
        Format::Parquet => parquet::encode(table),
        Format::Xlsx => xlsx::encode(table),
    }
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
