//! Rows grouped by the values of some columns.

use indexmap::IndexMap;

use super::column::{Cell, Column};
use super::frame::Table;
use crate::error::Result;

/// A cell that can be compared and hashed. 2 and 2.0 are one key.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Empty,
    Whole(i64),
    RealBits(u64),
    Text(String),
    Boolean(bool),
}

impl From<Cell<'_>> for Key {
    fn from(cell: Cell<'_>) -> Self {
        match cell {
            Cell::Empty => Self::Empty,
            Cell::Integer(value) => Self::Whole(value),
            Cell::Real(value) => cell.whole().map_or(Self::RealBits(value.to_bits()), Self::Whole),
            Cell::Text(text) => Self::Text(text.to_owned()),
            Cell::Boolean(value) => Self::Boolean(value),
        }
    }
}

impl Key {
    pub fn cell(&self) -> Cell<'_> {
        match self {
            Self::Empty => Cell::Empty,
            Self::Whole(value) => Cell::Integer(*value),
            Self::RealBits(bits) => Cell::Real(f64::from_bits(*bits)),
            Self::Text(text) => Cell::Text(text),
            Self::Boolean(value) => Cell::Boolean(*value),
        }
    }
}

/// The rows of each combination of values, in order of first appearance.
pub type Groups = IndexMap<Vec<Key>, Vec<usize>>;

impl Table {
    /// With no column, all rows form one group. An empty table has no group.
    pub fn groups<S: AsRef<str>>(&self, by: &[S]) -> Result<Groups> {
        let columns: Vec<&Column> = by.iter().map(|name| self.column(name.as_ref())).collect::<Result<_>>()?;
        let mut groups = Groups::new();
        let mut current = 0;
        for row in 0..self.len() {
            // Groups mostly come in runs, which need no hashing.
            if row == 0 || columns.iter().any(|column| column.cell(row) != column.cell(row - 1)) {
                let entry = groups.entry(columns.iter().map(|column| column.cell(row).into()).collect());
                current = entry.index();
                entry.or_default();
            }
            groups[current].push(row);
        }
        Ok(groups)
    }
}
