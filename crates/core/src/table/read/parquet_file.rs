//! A Parquet file of the user's, which may hold more than talweg's own do.

use std::collections::HashMap;

use arrow_array::RecordBatch;
use bytes::Bytes;
use serde_json::Value;

use super::grid;
use super::options::Options;
use crate::error::{Error, Result};
use crate::panic::catching;
use crate::table::column::{Cell, Column};
use crate::table::frame::Table;
use crate::table::parquet;

/// The table, and the unit that the file gives for each column. A column of a type that talweg lacks is left out.
pub fn table(bytes: &Bytes, options: &Options, warnings: &mut Vec<Error>) -> Result<(Table, HashMap<String, String>)> {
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
            None if options.leaves_out(field.name()) => {}
            None => warnings.push(
                Error::input(format!("column `{}` is left out", field.name()))
                    .cause(format!(
                        "its values, of type {}, are not numbers, text, dates or booleans",
                        field.data_type()
                    ))
                    .hint(format!("store it as one of those, or add `leave_out: [{:?}]`", field.name())),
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
