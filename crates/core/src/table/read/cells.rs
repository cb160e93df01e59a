//! The option `cells`: new values for single cells.

use super::options::Options;
use crate::error::{Error, Result};
use crate::table::column::{Cell, Column, Kind};
use crate::table::frame::Table;

pub fn edited(mut table: Table, options: &Options) -> Result<Table> {
    for (row, values) in &options.cells {
        for (name, value) in values {
            let key = format!("cells.{row}.{name}");
            let Some(index) = row.parse::<usize>().ok().filter(|row| (1..=table.len()).contains(row)) else {
                let error =
                    Error::input(format!("there is no row {row}")).cause(format!("the table has {}", table.len()));
                return Err(error.hint("count the rows from 1, below the header").in_key(&key));
            };
            let old = table.column(name).map_err(|error| error.in_key(&key))?.clone();
            let given = Column::from_json([value]);
            let new = given.cell(0);
            let is_blank = old.cells().all(|cell| cell == Cell::Empty);
            let kind = match new.kind() {
                None => Some(old.kind()),
                Some(kind) if is_blank => Some(kind),
                Some(kind) => old.kind().common(kind).or(Some(Kind::Text).filter(|_| old.kind() == Kind::Text)),
            };
            let kind = kind.ok_or_else(|| {
                let error = Error::input(format!("invalid `{name}`"))
                    .cause(format!("found `{new}`, in a column of type {}", old.kind()));
                error.hint("give a value of that type").in_key(&key)
            })?;
            let cells = old.cells().enumerate().map(|(own, cell)| if own + 1 == index { new } else { cell });
            table = table.replacing(name, Column::of_kind(kind, cells))?;
        }
    }
    Ok(table)
}
