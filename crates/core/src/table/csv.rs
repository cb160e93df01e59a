//! Tables as CSV bytes.

use std::borrow::Cow;

use super::column::Cell;
use super::frame::Table;
use crate::error::{Error, Result};

/// Keeps every digit and character.
pub fn encode(table: &Table) -> Result<Vec<u8>> {
    write(table, |text| text.into())
}

/// CSV for a spreadsheet: an apostrophe goes before text that it would run as a formula.
pub fn encode_guarded(table: &Table) -> Result<Vec<u8>> {
    write(table, |text| {
        let is_number = text.parse().is_ok_and(f64::is_finite);
        let is_formula = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
        if is_formula && !is_number { format!("'{text}").into() } else { text.into() }
    })
}

fn write(table: &Table, guard: fn(&str) -> Cow<'_, str>) -> Result<Vec<u8>> {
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
