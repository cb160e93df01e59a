//! The options that apply to a column whose file states its type.

use super::fault::{Fault, at_line};
use super::options::Options;
use crate::error::Error;
use crate::table::column::{Cell, Column};

/// A column after `missing` and `types`.
pub fn retyped(column: &Column, name: &str, options: &Options) -> Result<Column, Fault> {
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
