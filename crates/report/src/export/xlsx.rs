//! Tables as Excel workbooks.

use rust_xlsxwriter::utility::row_col_to_cell_absolute;
use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, XlsxError};
use talweg_core::error::{Error, Result};
use talweg_core::table::read::TABLE_RANGE;
use talweg_core::table::{Cell, Table};

/// A sheet's limits, less the header row.
const MOST_ROWS: usize = 1_048_575;
const MOST_COLUMNS: usize = 16_384;

pub fn encode(table: &Table) -> Result<Vec<u8>> {
    let refused = |cause: String| {
        Error::input("cannot write the table as xlsx").cause(cause).hint("write it as .csv or .parquet instead")
    };
    let (rows, columns) = (table.len(), table.columns().len());
    if rows > MOST_ROWS || columns > MOST_COLUMNS {
        return Err(refused(format!(
            "it has {rows} rows and {columns} columns, but a sheet holds {MOST_ROWS} and {MOST_COLUMNS}"
        )));
    }
    workbook(table).map_err(|error| refused(error.to_string()))
}

fn workbook(table: &Table) -> std::result::Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    // The default is the time of writing, which would change the bytes.
    workbook.set_properties(&DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?));
    let sheet = workbook.add_worksheet();
    let bold = Format::new().set_bold();
    for (index, (name, column)) in (0..).zip(table.columns()) {
        sheet.write_string_with_format(0, index, name, &bold)?;
        for (row, cell) in (1..).zip(column.cells()) {
            match (cell, cell.number()) {
                (Cell::Empty, _) => continue,
                (Cell::Boolean(value), _) => sheet.write_boolean(row, index, value)?,
                // A sheet's numbers are doubles, so longer whole numbers go as text.
                (Cell::Integer(value), _) if value.unsigned_abs() > 1 << 53 => {
                    sheet.write_string(row, index, value.to_string())?
                }
                (_, Some(value)) => sheet.write_number(row, index, value)?,
                (_, None) => sheet.write_string(row, index, cell.to_string())?,
            };
        }
    }
    sheet.set_freeze_panes(1, 0)?.autofit();
    if let Some(last) = table.columns().len().checked_sub(1) {
        let range = format!("=Sheet1!$A$1:{}", row_col_to_cell_absolute(table.len() as u32, last as u16));
        workbook.define_name(TABLE_RANGE, &range)?;
    }
    workbook.save_to_buffer()
}
