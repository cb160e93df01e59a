//! The table type.

use std::sync::Arc;

use arrow_array::{RecordBatch, RecordBatchOptions, UInt64Array};
use arrow_schema::Field;

use super::column::{Cell, Column};
use super::heading::{Heading, position};
use super::unit::Unit;
use crate::error::{Error, Result};

/// Named Arrow columns of equal length. Cloning shares the data.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    columns: Vec<(String, Column)>,
}

impl Table {
    pub fn new<S: Into<String>>(columns: impl IntoIterator<Item = (S, Column)>) -> Result<Self> {
        let columns: Vec<(String, Column)> = columns.into_iter().map(|(name, column)| (name.into(), column)).collect();
        let mut seen = std::collections::HashSet::new();
        for (name, column) in &columns {
            if !seen.insert(name) {
                return Err(Error::input(format!("two columns are named `{name}`"))
                    .cause("the columns of a table need different names")
                    .hint("rename one of them"));
            }
            if column.len() != columns[0].1.len() {
                return Err(Error::failure(format!("columns `{}` and `{name}` differ in length", columns[0].0)));
            }
        }
        Ok(Self { columns })
    }

    pub fn empty(headings: &[Heading]) -> Self {
        let column = |heading: &Heading| (heading.name.clone(), Column::repeat(Cell::Empty, heading.kind, 0));
        Self { columns: headings.iter().map(column).collect() }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.columns.first().map_or(0, |(_, column)| column.len())
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn columns(&self) -> impl ExactSizeIterator<Item = (&str, &Column)> + Clone {
        self.columns.iter().map(|(name, column)| (name.as_str(), column))
    }

    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.columns().map(|(name, _)| name)
    }

    pub fn headings(&self) -> Vec<Heading> {
        self.columns().map(|(name, column)| Heading::new(name, column.kind())).collect()
    }

    pub fn find(&self, name: &str) -> Option<&Column> {
        position(self.names(), name).map(|index| &self.columns[index].1)
    }

    pub fn column(&self, name: &str) -> Result<&Column> {
        self.find(name).ok_or_else(|| Error::unknown("column", name, self.names()))
    }

    fn map(&self, change: impl Fn(&Column) -> Column) -> Self {
        Self { columns: self.columns.iter().map(|(name, column)| (name.clone(), change(column))).collect() }
    }

    /// The given rows, in the given order.
    pub fn take(&self, rows: &[usize]) -> Self {
        if let Some(&first) = rows.first()
            && rows.iter().enumerate().all(|(offset, &row)| row == first + offset)
        {
            return self.map(|column| column.slice(first, rows.len()));
        }
        let rows = UInt64Array::from_iter_values(rows.iter().map(|&row| row as u64));
        self.map(|column| column.take(&rows))
    }

    /// The first `rows` rows, or all if there are fewer.
    pub fn head(&self, rows: usize) -> Self {
        self.map(|column| column.slice(0, rows.min(self.len())))
    }

    pub fn without<S: AsRef<str>>(&self, names: &[S]) -> Self {
        let kept = self.columns.iter().filter(|(name, _)| names.iter().all(|gone| gone.as_ref() != name));
        Self { columns: kept.cloned().collect() }
    }

    /// With other values in one column.
    pub fn replacing(&self, name: &str, column: Column) -> Result<Self> {
        let index = position(self.names(), name).ok_or_else(|| Error::unknown("column", name, self.names()))?;
        let mut columns = self.columns.clone();
        columns[index].1 = column;
        Self::new(columns)
    }

    /// These columns, in this order.
    pub fn select<S: AsRef<str>>(&self, names: &[S]) -> Result<Self> {
        let column = |name: &S| Ok((name.as_ref().to_owned(), self.column(name.as_ref())?.clone()));
        Self::new(names.iter().map(column).collect::<Result<Vec<_>>>()?)
    }

    /// This table's columns, then the other's.
    pub fn beside(&self, other: &Self) -> Result<Self> {
        Self::new(self.columns.iter().chain(&other.columns).cloned())
    }

    /// Tables with the same columns, one under the other. Whole numbers join real ones as reals.
    pub fn stack(tables: &[Self]) -> Result<Self> {
        let Some(first) = tables.first() else { return Ok(Self::default()) };
        if let Some(odd) = tables.iter().find(|table| !table.names().eq(first.names())) {
            let names = |table: &Self| crate::error::quoted(table.names());
            return Err(Error::input("the results cannot be stacked")
                .cause(format!("one has the columns {}, and another {}", names(first), names(odd)))
                .hint("give every result the same columns"));
        }
        let stacked = first.names().enumerate().map(|(index, name)| {
            let parts: Vec<&Column> = tables.iter().map(|table| &table.columns[index].1).collect();
            Ok((name.to_owned(), Column::concat(&parts).map_err(|error| error.within(format!("column `{name}`")))?))
        });
        Ok(Self { columns: stacked.collect::<Result<_>>()? })
    }

    /// The tables stacked, each behind its row of `labels`. A label that they have as a column is left out.
    pub fn stack_labelled(labels: &Self, tables: &[Self]) -> Result<Self> {
        let stacked = Self::stack(tables)?;
        let rows = tables.iter().enumerate().flat_map(|(index, table)| std::iter::repeat_n(index, table.len()));
        labels.without(&stacked.names().collect::<Vec<_>>()).take(&rows.collect::<Vec<_>>()).beside(&stacked)
    }

    /// The table, unless it holds a NaN or an infinity.
    pub fn finite(self) -> Result<Self> {
        let first = self.columns().find_map(|(name, column)| match column {
            Column::Real(values) => {
                values.iter().position(|value| value.is_some_and(|value| !value.is_finite())).map(|row| (name, row))
            }
            _ => None,
        });
        let Some((column, row)) = first else { return Ok(self) };
        Err(Error::failure(format!("`{column}` is not a finite number in row {}", row + 1))
            .cause("a division by zero, or an overflow, gave infinity or NaN")
            .hint("check the sizes of the inputs; in SQL, `x / nullif(y, 0)` leaves such a cell empty"))
    }

    pub fn memory_bytes(&self) -> usize {
        self.columns().map(|(_, column)| column.array().get_array_memory_size()).sum()
    }

    /// As an Arrow batch, each field carrying the unit that its name states.
    pub fn to_batch(&self) -> std::result::Result<RecordBatch, arrow_schema::ArrowError> {
        let (fields, arrays): (Vec<_>, Vec<_>) = self
            .columns()
            .map(|(name, column)| {
                let array = column.array();
                let mut field = Field::new(name, array.data_type().clone(), true);
                if let Some(unit) = Unit::of(name) {
                    let unit = [("unit".to_owned(), unit.symbol().to_owned())];
                    field = field.with_metadata(std::collections::HashMap::from(unit));
                }
                (field, array)
            })
            .unzip();
        let options = RecordBatchOptions::new().with_row_count(Some(self.len()));
        RecordBatch::try_new_with_options(Arc::new(arrow_schema::Schema::new(fields)), arrays, &options)
    }
}
