//! Users' files as tables, however they were saved.
//!
//! Text (`split`) and workbooks (`workbook`) become a `grid` of cells. `layout` finds the header and the
//! rows in it, and `column` gives each column its type.

mod column;
mod date;
mod fault;
mod grid;
mod layout;
mod number;
mod options;
mod sheet;
mod split;
mod workbook;

pub use options::Options;
pub use sheet::{Sheet, sheet};

#[cfg(test)]
mod tests;
