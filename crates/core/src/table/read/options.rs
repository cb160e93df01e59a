//! What a user can say of a file, where its content does not settle it.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::quantity::Count;
use crate::table::column::Kind;
use crate::table::heading::position;

/// Reads a table from a file: CSV, TSV, columns of text, xlsx, xls, ods or Parquet.
/// Every option but `path` is found from the file, unless an error asks for it.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Options {
    /// Relative to the file in which it is written.
    #[serde(skip_serializing)]
    pub path: String,
    /// New names for columns, each as `new: old`.
    #[serde(default)]
    pub columns: IndexMap<String, String>,
    /// The type of a column, by its new name, where its values would suggest another.
    #[serde(default)]
    pub types: IndexMap<String, Kind>,
    /// `true` converts each column from the unit that the file states to the one that its new name states. `false`
    /// keeps the numbers. Without this key they are kept too, with a warning where the two units differ.
    pub convert: Option<bool>,
    /// The file's unit for a column, by its new name, where the file does not state it. Such a column is converted.
    #[serde(default)]
    pub units: IndexMap<String, String>,
    /// Columns not to read, by the file's names.
    #[serde(default)]
    pub leave_out: Vec<String>,
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    /// The line, or the sheet's row, that names the columns. What is above it is skipped.
    pub header_line: Option<Count<100_000_000>>,
    /// The last line to read.
    pub last_line: Option<Count<100_000_000>>,
    /// The names of the columns, for a file that has no header.
    #[serde(default)]
    pub names: Vec<String>,
    /// Whether a row may stop before its last cells, which are then empty.
    #[serde(default)]
    pub short_rows: bool,
    /// What stands between the cells.
    pub separator: Option<Separator>,
    /// The decimal mark. The other one may group thousands.
    pub decimal: Option<Decimal>,
    /// How to read 03/04/2020, or that the columns named as dates hold a spreadsheet's day numbers.
    pub dates: Option<DateOrder>,
    /// More ways in which the file marks a missing value, such as `-9999`.
    #[serde(default)]
    pub missing: Vec<String>,
    /// Such as `macintosh` or `iso-8859-2`. UTF-8, UTF-16 and Windows-1252 need no option.
    pub encoding: Option<String>,
    /// New values for single cells, by row (from 1) and then by column, after any renaming and conversion.
    #[serde(default)]
    pub cells: IndexMap<String, IndexMap<String, serde_json::Value>>,
    /// The file stands in for the one that the pipeline names, so a column may have its new name already.
    #[serde(skip_deserializing)]
    #[schemars(skip)]
    pub is_replacement: bool,
}

impl Options {
    /// For what a program wrote: the first line is the header.
    pub fn plain_csv() -> Self {
        Self { header_line: Some(Count::of(1)), ..Self::default() }
    }

    /// Whether `missing` lists this number, however either is spelt. A file may have kept it in 32 bits.
    pub(super) fn is_marked(&self, value: f64) -> bool {
        let mut marks = self.missing.iter().filter_map(|mark| mark.parse::<f64>().ok());
        marks.any(|mark| mark == value || f64::from(mark as f32) == value)
    }

    pub(super) fn leaves_out(&self, title: &str) -> bool {
        position(self.leave_out.iter().map(String::as_str), title).is_some()
    }

    pub(super) fn kind_of(&self, column: &str) -> Option<Kind> {
        position(self.types.keys().map(String::as_str), column).map(|index| self.types[index])
    }
}

/// In the order of preference, where two fit a file equally well.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Separator {
    #[serde(alias = "\t")]
    Tab,
    #[serde(alias = ";")]
    Semicolon,
    #[serde(alias = "|")]
    Bar,
    #[serde(alias = ",")]
    Comma,
    /// Two or more spaces.
    Gaps,
    /// One or more spaces.
    #[serde(alias = " ")]
    Spaces,
    /// Each line is one cell.
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Decimal {
    #[serde(alias = ".")]
    Point,
    #[serde(alias = ",")]
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
    /// 43831 is 1 January 2020.
    Excel,
}
