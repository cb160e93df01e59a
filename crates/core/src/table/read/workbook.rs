//! The cells of a workbook's sheet.

use std::io::{Cursor, Read};

use bytes::Bytes;
use calamine::{Data, Dimensions, ExcelDateTime, ExcelDateTimeType, Reader, SheetVisible, Sheets};

use super::fault::damaged_workbook as damaged;
use super::grid::{Grid, MOST_UNPACKED_BYTES, Origin};
use super::merged::{self, Span};
use super::options::Options;
use super::{date, ods, own_workbook};
use crate::error::{Error, Result, quoted};
use crate::table::frame::Table;
use crate::table::heading::position;

type Workbook = Sheets<Cursor<Bytes>>;

pub enum Content {
    Cells(Grid),
    /// As talweg wrote it.
    Table(Table),
}

pub fn content(bytes: &Bytes, options: &Options) -> Result<Content> {
    let ods_spans = if bytes.starts_with(b"PK") { refuse_bombs(bytes)? } else { Vec::new() };
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes.clone())).map_err(damaged)?;
    let is_plain = options.header_line.is_none() && options.last_line.is_none() && options.names.is_empty();
    match (is_plain && options.sheet.is_none()).then(|| own_workbook::table(&mut workbook)).flatten() {
        Some(table) => Ok(Content::Table(table)),
        None => grid(workbook, options.sheet.as_deref(), &ods_spans).map(Content::Cells),
    }
}

/// The named sheet, or the only visible one that holds a table.
fn grid(mut workbook: Workbook, sheet: Option<&str>, ods_spans: &[Vec<Span>]) -> Result<Grid> {
    let names = workbook.sheet_names();
    let cells = |workbook: &mut Workbook, name: &str| {
        let merged = match workbook {
            Sheets::Xlsx(workbook) => workbook.merge_cells_by_sheet_name(name).map_err(damaged)?,
            Sheets::Xls(workbook) => workbook.merge_cells_by_sheet_name(name).map_err(damaged)?,
            Sheets::Xlsb(workbook) => workbook.merge_cells_by_sheet_name(name).map_err(damaged)?,
            Sheets::Ods(_) => Vec::new(),
        };
        let span = |cells: Dimensions| Span {
            top: cells.start.0 as usize,
            bottom: cells.end.0 as usize,
            column: cells.start.1 as usize,
        };
        let in_ods = names.iter().position(|known| known == name).and_then(|sheet| ods_spans.get(sheet));
        let spans = merged.into_iter().map(span).chain(in_ods.into_iter().flatten().copied()).collect();
        merged::filled(own_cells(workbook, name)?, spans)
    };
    if let Some(sheet) = sheet {
        let index =
            position(names.iter().map(String::as_str), sheet).ok_or_else(|| Error::unknown("sheet", sheet, &names))?;
        return cells(&mut workbook, &names[index]);
    }
    let is_shown = |sheet: &&calamine::Sheet| {
        sheet.visible == SheetVisible::Visible && sheet.typ == calamine::SheetType::WorkSheet
    };
    let shown: Vec<String> =
        workbook.sheets_metadata().iter().filter(is_shown).map(|sheet| sheet.name.clone()).collect();
    let mut filled = Vec::new();
    for name in shown {
        filled.extend(Some((cells(&mut workbook, &name)?, name)).filter(|(grid, _)| grid.len() > 0));
    }
    // A sheet of notes has one column of words.
    let is_table = |(grid, _): &(Grid, String)| {
        grid.rows().any(|row| row.filled().count() > 1 || row.cells().any(super::column::is_value))
    };
    if filled.iter().any(is_table) {
        filled.retain(is_table);
    }
    if filled.len() > 1 {
        return Err(Error::input("the workbook has several tables")
            .cause(format!("they are on the sheets {}", quoted(filled.iter().map(|(_, name)| name))))
            .hint(format!("name one, as in `sheet: {}`", filled[0].1)));
    }
    Ok(filled.pop().map(|(grid, _)| grid).unwrap_or_default())
}

fn own_cells(workbook: &mut Workbook, name: &str) -> Result<Grid> {
    let (mut grid, mut open_row) = (Grid::default(), 0);
    let mut add = |(row, column): (usize, usize), data: &Data| {
        if *data == Data::Empty {
            return Ok(());
        }
        if row != open_row {
            grid.end_row(std::mem::replace(&mut open_row, row) + 1);
        }
        if grid.open_cells() > column {
            return Err(damaged(format!("the cells of row {} are out of order", row + 1)));
        }
        (grid.open_cells()..column).try_for_each(|_| grid.push("", Origin::TEXT))?;
        grid.push(&text(data), Origin { is_exact: matches!(data, Data::Float(_) | Data::DateTime(_)), ..Origin::TEXT })
    };
    if let Sheets::Xlsx(workbook) = workbook {
        // Cell by cell, since one stray cell far away would make a range of billions.
        let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
            let (row, column, value) = (cell.pos.0 as usize, cell.pos.1 as usize, Data::from(cell.value));
            if cell.formula.is_some() && value == Data::Empty {
                return Err(Error::input("a formula has no value")
                    .cause(format!(
                        "that of row {}, column {} on the sheet `{name}` was never computed",
                        row + 1,
                        column + 1
                    ))
                    .hint("open the workbook in a spreadsheet program, and save it"));
            }
            add((row, column), &value)?;
        }
    } else {
        let range = workbook.worksheet_range(name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        range
            .used_cells()
            .try_for_each(|(row, column, data)| add((row + top as usize, column + left as usize), data))?;
    }
    grid.end_row(open_row + 1);
    Ok(grid)
}

fn text(data: &Data) -> String {
    let Data::DateTime(stamp) = data else { return data.to_string() };
    let (year, month, day, hour, minute, second, _) = stamp.to_ymd_hms_milli();
    let seconds = (stamp.as_f64() * 86_400.0).round() as i64;
    if !stamp.is_duration() && seconds < 0 {
        // Old floods matter, but calamine stops at day 0. A workbook from an old Mac starts 1,462 days later.
        let is_from_1904 = *stamp == ExcelDateTime::new(stamp.as_f64(), ExcelDateTimeType::DateTime, true);
        let days = stamp.as_f64() + if is_from_1904 { 1462.0 } else { 0.0 };
        return date::of_serial(days).unwrap_or_else(|| data.to_string());
    }
    if stamp.is_duration() || stamp.as_f64() < 1.0 {
        return format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    }
    format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
}

/// A small archive can unpack to gigabytes. For an ods file, this also gives the merged cells of each sheet.
fn refuse_bombs(bytes: &Bytes) -> Result<Vec<Vec<Span>>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes.clone())).map_err(damaged)?;
    let mut left = MOST_UNPACKED_BYTES as u64;
    for index in 0..archive.len() {
        let file = archive.by_index(index).map_err(damaged)?;
        // The stated size can lie, so the bytes are counted too.
        let size = if file.size() > left {
            file.size()
        } else {
            std::io::copy(&mut file.take(left + 1), &mut std::io::sink()).map_err(damaged)?
        };
        left = left.checked_sub(size).ok_or_else(|| {
            Error::input("the workbook is too large")
                .cause(format!("unpacked, it passes the limit of {} MB", MOST_UNPACKED_BYTES >> 20))
                .hint("save the table on its own, as CSV")
        })?;
    }
    archive.by_name("content.xml").map_or(Ok(Vec::new()), ods::spans)
}
