//! A workbook that talweg wrote. Its text is text and each of its rows is data, so nothing in it is guessed at.

use std::io::{Read, Seek};

use calamine::{Data, Reader, Sheets};

use super::grid::MOST_CELLS;
use crate::table::column::{Cell, Column, Kind};
use crate::table::frame::Table;

/// The name of the range that holds the table. A spreadsheet moves it if someone adds a title above.
pub const TABLE_RANGE: &str = "talweg_table";

fn cell(data: &Data) -> Option<Cell<'_>> {
    Some(match data {
        Data::Empty => Cell::Empty,
        &Data::Float(value) => Cell::Real(value).whole().map_or(Cell::Real(value), Cell::Integer),
        &Data::Bool(value) => Cell::Boolean(value),
        Data::String(text) => Cell::Text(text),
        _ => return None,
    })
}

/// `None` if the cells are of several types, as they may be after an edit.
fn column(data: &[Data]) -> Option<Column> {
    let mut cells: Vec<Cell<'_>> = data.iter().map(cell).collect::<Option<_>>()?;
    // A whole number that a sheet cannot hold is written as text.
    let as_long = |cell: &Cell<'_>| match *cell {
        Cell::Text(text) => text.parse::<i64>().ok().filter(|value| value.unsigned_abs() > 1 << 53).map(Cell::Integer),
        Cell::Integer(value) => Some(Cell::Integer(value)),
        other => (other == Cell::Empty).then_some(Cell::Empty),
    };
    if let Some(whole) = cells.iter().map(as_long).collect() {
        cells = whole;
    }
    let mut kinds = cells.iter().filter_map(|cell| cell.kind());
    let kind = kinds.next().map_or(Some(Kind::Real), |first| kinds.try_fold(first, Kind::common))?;
    Some(Column::of_kind(kind, cells))
}

/// `None` if the workbook is another's, or has changed its shape since.
pub fn table<R: Read + Seek>(workbook: &mut Sheets<R>) -> Option<Table> {
    let (_, range) = workbook.defined_names().iter().find(|(name, _)| name == TABLE_RANGE)?;
    let (letters, height) = range.split_once("!$A$1:$")?.1.split_once('$')?;
    let height: usize = height.parse().ok()?;
    let digits = letters.bytes().take(3).map(|letter| usize::from(letter.saturating_sub(b'A')) + 1);
    let width = digits.fold(0, |width, digit| 26 * width + digit);
    let names = workbook.sheet_names();
    let (Sheets::Xlsx(workbook), [sheet], 1..=MOST_CELLS) = (workbook, &names[..], height.checked_mul(width)?) else {
        return None;
    };
    let mut columns = vec![vec![Data::Empty; height]; width];
    let mut reader = workbook.worksheet_cells_reader(sheet).ok()?;
    while let Some(found) = reader.next_cell_with_formula_metadata().ok()? {
        let place = columns.get_mut(found.pos.1 as usize)?.get_mut(found.pos.0 as usize)?;
        *place = found.formula.is_none().then(|| found.value.into())?;
    }
    let named = columns.iter().map(|cells| Some((cells[0].to_string(), column(&cells[1..])?)));
    Table::new(named.collect::<Option<Vec<_>>>()?).ok()
}
