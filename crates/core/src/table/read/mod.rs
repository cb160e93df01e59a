//! Users' files as tables, however they were saved.
//!
//! Text (`split`) and workbooks (`workbook`) become a `grid` of cells. `layout` finds the header and the
//! rows in it, `column` gives each column its type, and `convert` its unit.

mod cells;
mod column;
mod convert;
mod date;
mod fault;
mod formats;
mod grid;
mod header;
mod layout;
mod merged;
mod number;
mod ods;
mod options;
mod own_workbook;
mod parquet_file;
mod retype;
mod rows;
mod sheet;
mod split;
mod workbook;

pub use cells::edited;
pub(super) use column::{is_missing, is_value, iso_dates};
pub use date::of_serial as date_of_serial;
pub(super) use formats::is_binary;
pub(super) use grid::{MOST_CELLS, too_large};
pub(super) use number::is_code;
pub use options::Options;
pub use own_workbook::TABLE_RANGE;
pub use sheet::{Sheet, sheet};

#[cfg(test)]
mod tests;
