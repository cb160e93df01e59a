//! From a file of any format to its table.

use std::collections::HashMap;

use super::convert::{FileColumn, converted};
use super::fault::{Fault, at_line, damaged_workbook};
use super::grid::{self, Grid};
use super::layout::Layout;
use super::options::{Options, Separator};
use super::retype::retyped;
use super::workbook::Content;
use super::{column, formats, parquet_file, split, workbook};
use crate::error::{Error, Result};
use crate::files::{File, text};
use crate::panic::catching;
use crate::table::frame::Table;
use crate::table::heading::position;

/// A table that remembers the lines of its file.
pub struct Sheet {
    pub table: Table,
    /// They name no file, and point at the options with `in_key`.
    pub warnings: Vec<Error>,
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
        if formats::is_parquet(&file.bytes) {
            let mut warnings = Vec::new();
            let (table, units) = parquet_file::table(&file.bytes, options, &mut warnings)?;
            return of_table(&table, &units, warnings, options);
        }
        if formats::is_workbook(&file.bytes) {
            return match catching(|| workbook::content(&file.bytes, options)).map_err(damaged_workbook)?? {
                Content::Cells(grid) => of_grid(&grid, None, options),
                Content::Table(table) => {
                    let sheet = of_table(&table, &HashMap::new(), Vec::new(), options)?;
                    Ok(Sheet { lines: (2..table.len() + 2).collect(), ..sheet })
                }
            };
        }
        // The body of a raster in text can be read on request.
        if let Some(error) = formats::not_a_table(&file.bytes).filter(|_| options.header_line.is_none()) {
            return Err(error.into());
        }
        let (grid, separator) = split::grid(&text::decode_as(&file.bytes, options.encoding.as_deref())?, options)?;
        of_grid(&grid, Some(separator), options)
    };
    read().map_err(|Fault(line, error)| match line {
        Some(line) => error.at(format!("{}:{line}", file.source)),
        None => error.at(&file.source),
    })
}

/// The file's names, after `columns`. `places` has each one's place in the file, since `column_3` names the third.
fn renamed(written: &[String], places: &[usize], options: &Options) -> Result<Vec<String>> {
    let place = |names: &[String], name: &str| {
        let numbered = || places.iter().position(|place| name == format!("column_{}", place + 1));
        let found = position(names.iter().map(String::as_str), name.trim()).or_else(numbered);
        found.ok_or_else(|| Error::unknown("column", name, names))
    };
    let mut names = written.to_vec();
    let mut taken: Vec<(usize, &String)> = Vec::new();
    for (new, old) in &options.columns {
        if options.is_replacement && place(written, old).is_err() && place(written, new).is_ok() {
            continue;
        }
        let turned = |error: Error| match place(written, new) {
            Ok(_) => error.hint(format!("the new name comes first: write `{old}: {new}`")),
            Err(_) => error,
        };
        let index = place(written, old).map_err(turned)?;
        if let Some((_, other)) = taken.iter().find(|(known, _)| *known == index) {
            let error =
                Error::input(format!("`columns` renames `{old}` twice")).cause(format!("to `{other}` and to `{new}`"));
            return Err(error.hint("keep one, and copy the column in an `sql` stage"));
        }
        taken.push((index, new));
        names[index].clone_from(new);
    }
    options.types.keys().chain(options.units.keys()).try_for_each(|name| place(&names, name).map(drop))?;
    Ok(names)
}

/// The file's name for a column. In a header of two rows, the upper one completes a name that is missing or repeated.
fn title(layout: &Layout, column: usize) -> Option<String> {
    let name = layout.names.get(column).filter(|name| !name.is_empty());
    let Some(group) = layout.groups.get(column).filter(|group| !group.is_empty()) else { return name.cloned() };
    match name {
        Some(name) if layout.names.iter().filter(|other| *other == name).count() > 1 => Some(format!("{group} {name}")),
        Some(name) => Some(name.clone()),
        None => (column == 0 || layout.groups[column - 1] != *group).then(|| group.clone()),
    }
}

fn of_grid(grid: &Grid, separator: Option<Separator>, options: &Options) -> std::result::Result<Sheet, Fault> {
    let layout = Layout::of(grid, options)?;
    let rows = layout.body(grid, separator, options)?;
    let in_header = |error| at_line(layout.header_line, error);
    let width = rows.iter().map(|row| row.extent()).fold(layout.names.len(), usize::max);
    if width.saturating_mul(rows.len()) > grid::MOST_CELLS {
        return Err(grid::too_large().into());
    }
    let name = |column: usize| {
        let is_named = layout.names.get(column).is_some_and(|name| !name.is_empty());
        (is_named || rows.iter().any(|row| !row.cell(column).is_empty()))
            .then(|| title(&layout, column).unwrap_or_else(|| format!("column_{}", column + 1)))
    };
    let (places, titles): (Vec<usize>, Vec<String>) = (0..width)
        .filter_map(|column| Some((column, name(column)?)))
        .filter(|(_, title)| !options.leaves_out(title))
        .unzip();
    let names = renamed(&titles, &places, options).map_err(in_header)?;
    let cells: Vec<_> = names
        .iter()
        .zip(&places)
        .map(|(name, &column)| column::Cells { name, rows: &rows, column, kind: options.kind_of(name), options })
        .collect();
    let mut warnings = Vec::new();
    if layout.is_doubtful {
        let line = layout.header_line;
        let doubt =
            Error::input(format!("line {line} is taken as the header")).cause("it has numbers, as the rows below do");
        warnings
            .push(doubt.hint(format!("if it is data, list the columns in `names`; if not, set `header_line: {line}`")));
    }
    let mut columns = Vec::new();
    for (index, column) in column::typed(&cells, separator)?.into_iter().enumerate() {
        warnings.extend(cells[index].stray_points(&column));
        let [unit_cell, group] =
            [&layout.units, &layout.groups].map(|row| row.get(places[index]).map_or("", String::as_str));
        let source = FileColumn { title: &titles[index], unit_cell, group };
        columns.push(converted(column, &names[index], &source, options, &mut warnings).map_err(in_header)?);
    }
    let table = Table::new(names.iter().zip(columns)).map_err(in_header)?;
    Ok(Sheet { table, warnings, header_line: layout.header_line, lines: rows.iter().map(|row| row.line).collect() })
}

/// From a file that states its own types. `units` has those that it gives, by column.
fn of_table(
    table: &Table,
    units: &HashMap<String, String>,
    mut warnings: Vec<Error>,
    options: &Options,
) -> std::result::Result<Sheet, Fault> {
    let table = table.without(&table.names().filter(|title| options.leaves_out(title)).collect::<Vec<_>>());
    let titles: Vec<String> = table.names().map(str::to_owned).collect();
    let names = renamed(&titles, &[], options)?;
    let mut columns = Vec::new();
    for (name, (title, column)) in names.iter().zip(table.columns()) {
        let source = FileColumn { title, unit_cell: units.get(title).map_or("", String::as_str), group: "" };
        columns.push((name, converted(retyped(column, name, options)?, name, &source, options, &mut warnings)?));
    }
    Ok(Sheet { table: Table::new(columns)?, warnings, header_line: 1, lines: Vec::new() })
}
