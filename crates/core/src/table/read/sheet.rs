//! From a file of any format to its table.

use super::fault::{Fault, at_line};
use super::grid::{self, Grid};
use super::layout::Layout;
use super::options::{Options, Separator};
use super::{column, split, workbook};
use crate::error::{Error, Result};
use crate::files::{File, text};
use crate::panic::catching;
use crate::table::column::{Cell, Column};
use crate::table::frame::Table;
use crate::table::heading::position;
use crate::table::parquet;

/// A table that remembers the lines of its file.
pub struct Sheet {
    pub table: Table,
    header_line: usize,
    lines: Vec<usize>,
}

impl Sheet {
    /// The line of a row, or of the header.
    pub fn line(&self, row: Option<usize>) -> usize {
        row.map_or(self.header_line, |row| self.lines.get(row).copied().unwrap_or(row + 1))
    }
}

/// The format is told by the content, not by the file's name.
pub fn sheet(file: &File, options: &Options) -> Result<Sheet> {
    let read = || {
        if file.bytes.starts_with(b"PAR1") {
            return of_parquet(file, options);
        }
        if workbook::is_workbook(&file.bytes) {
            let grid =
                catching(|| workbook::grid(&file.bytes, options.sheet.as_deref())).map_err(workbook::damaged)??;
            return of_grid(&grid, None, options);
        }
        let (grid, separator) = split::grid(&text::decode_as(&file.bytes, options.encoding.as_deref())?, options)?;
        of_grid(&grid, Some(separator), options)
    };
    read().map_err(|Fault(line, error)| match line {
        Some(line) => error.at(format!("{}:{line}", file.source)),
        None => error.at(&file.source),
    })
}

/// The file's names, after `columns`.
fn renamed(written: &[String], options: &Options) -> Result<Vec<String>> {
    let place = |names: &[String], name: &str| {
        position(names.iter().map(String::as_str), name.trim()).ok_or_else(|| Error::unknown("column", name, names))
    };
    let mut names = written.to_vec();
    for (new, old) in &options.columns {
        if options.is_replacement && place(written, old).is_err() && place(written, new).is_ok() {
            continue;
        }
        let turned = |error: Error| match place(written, new) {
            Ok(_) => error.hint(format!("the new name comes first: write `{old}: {new}`")),
            Err(_) => error,
        };
        names[place(written, old).map_err(turned)?].clone_from(new);
    }
    options.types.keys().try_for_each(|name| place(&names, name).map(drop))?;
    Ok(names)
}

fn of_grid(grid: &Grid, separator: Option<Separator>, options: &Options) -> std::result::Result<Sheet, Fault> {
    let layout = Layout::of(grid, options)?;
    let rows = layout.body(grid, separator, options)?;
    let in_header = |error| at_line(layout.header_line, error);
    let width = rows.iter().map(|row| row.extent()).fold(layout.names.len(), usize::max);
    if width.saturating_mul(rows.len()) > grid::MOST_CELLS {
        return Err(grid::too_large().into());
    }
    let name = |column: usize| match layout.names.get(column).filter(|name| !name.is_empty()) {
        Some(name) => Some(name.clone()),
        None => rows.iter().any(|row| !row.cell(column).is_empty()).then(|| format!("column_{}", column + 1)),
    };
    let (places, names): (Vec<usize>, Vec<String>) =
        (0..width).filter_map(|column| Some((column, name(column)?))).unzip();
    let names = renamed(&names, options).map_err(in_header)?;
    let cells: Vec<_> = names
        .iter()
        .zip(places)
        .map(|(name, column)| column::Cells { name, rows: &rows, column, kind: options.kind_of(name), options })
        .collect();
    let columns = column::typed(&cells, separator)?;
    let table = Table::new(names.iter().zip(columns)).map_err(in_header)?;
    Ok(Sheet { table, header_line: layout.header_line, lines: rows.iter().map(|row| row.line).collect() })
}

fn of_parquet(file: &File, options: &Options) -> std::result::Result<Sheet, Fault> {
    let decode = || match parquet::cells(file.bytes.clone())? {
        cells if cells > grid::MOST_CELLS => Err(grid::too_large()),
        _ if parquet::unpacks_past(file.bytes.clone(), grid::MOST_UNPACKED_BYTES)? => Err(grid::too_large()),
        _ => parquet::decode(file.bytes.clone()),
    };
    let table = catching(decode).map_err(|cause| parquet::damaged(&cause))??;
    let names = renamed(&table.names().map(str::to_owned).collect::<Vec<_>>(), options)?;
    let mut columns = Vec::new();
    for (name, (_, column)) in names.iter().zip(table.columns()) {
        let is_missing = |cell: &Cell<'_>| {
            cell.number().is_some_and(f64::is_nan) || options.missing.iter().any(|mark| *mark == cell.to_string())
        };
        let cells = column.cells().map(|cell| if is_missing(&cell) { Cell::Empty } else { cell });
        let kind = options.kind_of(name).unwrap_or(column.kind());
        let typed = Column::of_kind(kind, cells.clone());
        let is_lost = |(old, new): (Cell<'_>, Cell<'_>)| {
            old.number().is_some_and(f64::is_infinite) || old.to_string() != new.to_string()
        };
        let is_changed =
            kind != column.kind() || column.cells().any(|cell| cell.number().is_some_and(f64::is_infinite));
        if let Some(row) = is_changed.then(|| cells.zip(typed.cells()).position(is_lost)).flatten() {
            let error = Error::input(format!("cannot read column `{name}`"))
                .cause(format!("`{}` is not a finite {kind} value", column.cell(row)));
            return Err(at_line(row + 1, error.hint("correct the cell, or change `types`")));
        }
        columns.push((name, typed));
    }
    Ok(Sheet { table: Table::new(columns)?, header_line: 1, lines: Vec::new() })
}
