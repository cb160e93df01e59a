//! The table type, and the ways in and out of it.

mod column;
pub mod csv;
mod date;
mod frame;
mod group;
mod heading;
pub mod parquet;
pub mod read;
mod row;
pub mod script_csv;
mod slips;
mod unit;

pub use column::{Cell, Column, Kind};
pub use date::RecordedDate;
pub use frame::Table;
pub use group::{Groups, Key};
pub use heading::{Heading, position};
pub use row::{ColumnSpec, Row, Value, field};
pub use slips::{doubts, missing_mark, rename_hint};
pub use unit::{Measure, Quantity, Stated, Unit};

pub use crate::rows;
