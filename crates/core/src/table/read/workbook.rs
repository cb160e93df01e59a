//! The cells of a workbook's sheet.

use std::io::{BufReader, Cursor, Read};

use bytes::Bytes;
use calamine::{Data, Reader, SheetVisible, Sheets};
use quick_xml::events::{BytesStart, Event};

use super::grid::{Grid, MOST_CELLS, MOST_UNPACKED_BYTES, too_large};
use crate::error::{Error, Result, quoted};
use crate::table::heading::position;

type Workbook = Sheets<Cursor<Bytes>>;

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

pub fn damaged(cause: impl ToString) -> Error {
    Error::input("cannot read the workbook")
        .cause(cause.to_string())
        .hint("save it again as xlsx or CSV, without a password")
}

/// The named sheet, or the only visible one that holds a table.
pub fn grid(bytes: &Bytes, sheet: Option<&str>) -> Result<Grid> {
    if bytes.starts_with(b"PK") {
        refuse_bombs(bytes)?;
    }
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes.clone())).map_err(damaged)?;
    let names = workbook.sheet_names();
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

fn cells(workbook: &mut Workbook, name: &str) -> Result<Grid> {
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
        (grid.open_cells()..column).try_for_each(|_| grid.push("", false))?;
        grid.push(&text(data), matches!(data, Data::Float(_) | Data::DateTime(_)))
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
        // Old floods matter, but calamine stops at 1900.
        let moment =
            jiff::civil::date(1899, 12, 30).at(0, 0, 0, 0).checked_add(jiff::SignedDuration::from_secs(seconds));
        return moment.map_or_else(|_| data.to_string(), |moment| moment.to_string());
    }
    if stamp.is_duration() || stamp.as_f64() < 1.0 {
        return format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    }
    format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
}

/// A small archive can unpack to gigabytes, and an ods sheet can repeat one cell a billion times.
fn refuse_bombs(bytes: &Bytes) -> Result<()> {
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
    let Ok(content) = archive.by_name("content.xml") else { return Ok(()) };
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(content)), Vec::new());
    let repeats = |tag: &BytesStart<'_>, key: &str| -> f64 {
        tag.try_get_attribute(key).ok().flatten().and_then(|found| found.value.parse().ok()).unwrap_or(1.0)
    };
    let (mut rows, mut columns, mut widest, mut earlier_sheets, mut area) = (0.0, 0.0, 0.0, 0.0, 0.0);
    while area + earlier_sheets <= MOST_CELLS as f64 {
        buffer.clear();
        let tag = match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) | Event::Empty(tag) => tag,
            Event::Eof => return Ok(()),
            _ => continue,
        };
        match tag.name().as_ref() {
            "table:table" => (earlier_sheets, area, rows, widest) = (earlier_sheets + area, 0.0, 0.0, 0.0),
            "table:table-row" => (rows, columns) = (rows + repeats(&tag, "table:number-rows-repeated"), 0.0),
            "table:table-cell" | "table:covered-table-cell" => {
                columns += repeats(&tag, "table:number-columns-repeated");
                if tag.attributes().flatten().any(|found| found.key.as_ref().contains("value")) {
                    widest = f64::max(widest, columns);
                    area = rows * widest;
                }
            }
            _ => {}
        }
    }
    Err(too_large())
}
