//! A Parquet file of the user's, which may hold more than talweg's own do.

use std::collections::HashMap;

use arrow_array::RecordBatch;
use bytes::Bytes;
use serde_json::Value;

use super::fault::{Fault, at_line};
use super::grid;
use super::options::Options;
use crate::error::{Error, Result};
use crate::panic::catching;
use crate::table::column::{Cell, Column};
use crate::table::frame::Table;
use crate::table::parquet;

/// The table, and the unit that the file gives for each column. A column of a type that talweg lacks is left out.
pub fn table(bytes: &Bytes, warnings: &mut Vec<Error>) -> Result<(Table, HashMap<String, String>)> {
    let decode = || match parquet::cells(bytes.clone())? {
        cells if cells > grid::MOST_CELLS => Err(grid::too_large()),
        _ if parquet::unpacks_past(bytes.clone(), grid::MOST_UNPACKED_BYTES)? => Err(grid::too_large()),
        _ => parquet::batch(bytes.clone()),
    };
    let batch = catching(decode).map_err(|cause| parquet::damaged(&cause))??;
    let (mut columns, mut units) = (Vec::new(), HashMap::new());
    for (field, array) in batch.schema().fields().iter().zip(batch.columns()) {
        // Bytes such as a geometry's may happen to be valid text.
        let is_bytes = |column: &Column| {
            !field.data_type().is_string()
                && column.cells().any(|cell| matches!(cell, Cell::Text(text) if text.contains('\0')))
        };
        match Column::from_array(array).ok().filter(|column| !is_bytes(column)) {
            Some(column) => columns.push((field.name().clone(), column)),
            None => warnings.push(
                Error::input(format!("column `{}` is left out", field.name()))
                    .cause(format!(
                        "its values, of type {}, are not numbers, text, dates or booleans",
                        field.data_type()
                    ))
                    .hint("if it is needed, store it as one of those; if not, save the file without it"),
            ),
        }
        units.extend(field.metadata().get("unit").map(|unit| (field.name().clone(), unit.clone())));
    }
    let index = pandas_index(&batch).filter(|(name, _)| columns.iter().all(|(known, _)| known != name));
    Ok((Table::new(columns.into_iter().chain(index))?, units))
}

/// pandas stores an index of evenly spaced whole numbers as its start and its step. One with no name only counts rows.
fn pandas_index(batch: &RecordBatch) -> Option<(String, Column)> {
    let pandas: Value = serde_json::from_str(batch.schema().metadata().get("pandas")?).ok()?;
    let range = pandas["index_columns"].as_array()?.iter().find(|index| index["kind"] == "range")?;
    let (start, stop, step) = (range["start"].as_i64()?, range["stop"].as_i64()?, range["step"].as_i64()?);
    let values = (0..=batch.num_rows() as i64).map(|row| start.checked_add(row.checked_mul(step)?));
    let mut values: Vec<i64> = values.collect::<Option<_>>()?;
    // Another program may have dropped rows and kept the note.
    let (after, last) = (values.pop()?, values.last().copied().unwrap_or(start));
    let fits = values.is_empty() || if step > 0 { last < stop && stop <= after } else { after <= stop && stop < last };
    fits.then_some((range["name"].as_str()?.to_owned(), Column::of(&values)))
}

/// A column after `missing` and `types`.
pub fn typed(column: &Column, name: &str, options: &Options) -> std::result::Result<Column, Fault> {
    let is_missing = |cell: &Cell<'_>| match *cell {
        Cell::Text(text) => {
            options.missing.iter().any(|mark| mark == text) || text.parse().is_ok_and(|value| options.is_marked(value))
        }
        _ => cell.number().is_some_and(|value| value.is_nan() || options.is_marked(value)),
    };
    let cells = column.cells().map(|cell| if is_missing(&cell) { Cell::Empty } else { cell });
    let kind = options.kind_of(name).unwrap_or(column.kind());
    let as_number = |cell| match cell {
        Cell::Text(text) if kind.is_number() => text.trim().parse().map_or(cell, Cell::Real),
        _ => cell,
    };
    let cells = cells.map(as_number);
    let typed = Column::of_kind(kind, cells.clone());
    let is_lost = |(old, new): (Cell<'_>, Cell<'_>)| {
        old.number().is_some_and(|value| !value.is_finite())
            || kind != column.kind() && old.to_string() != new.to_string()
    };
    if let Some(row) = cells.zip(typed.cells()).position(is_lost) {
        let error = Error::input(format!("cannot read column `{name}`"))
            .cause(format!("`{}` is not a finite {kind} value", column.cell(row)));
        return Err(at_line(row + 1, error.hint("correct the cell, list it in `missing`, or change `types`")));
    }
    Ok(typed)
}
