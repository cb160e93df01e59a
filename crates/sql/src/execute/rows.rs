//! The rows that pass from one step to the next.

use std::collections::BTreeSet;

use polars::prelude::{IdxCa, IdxSize, Series};

use crate::refusal::Outcome;
use crate::scalar::expression::{ColumnId, Scalar};
use crate::scalar::series::places;

/// The columns that later steps read. No other is computed or carried along.
pub type Wanted = BTreeSet<ColumnId>;

/// The wanted columns, and those that the expressions read.
pub fn and_read_by<'a>(wanted: &Wanted, scalars: impl IntoIterator<Item = &'a Scalar>) -> Wanted {
    let mut all = wanted.clone();
    for scalar in scalars {
        scalar.for_each_column(&mut |id, _| _ = all.insert(id));
    }
    all
}

#[derive(Clone)]
pub struct Rows {
    pub len: usize,
    pub columns: Vec<(ColumnId, Series)>,
}

impl Rows {
    pub fn without_columns(len: usize) -> Self {
        Self { len, columns: Vec::new() }
    }

    pub fn find(&self, id: ColumnId) -> Option<&Series> {
        self.columns.iter().find(|(known, _)| *known == id).map(|(_, column)| column)
    }

    pub fn only(&self, wanted: &Wanted) -> Self {
        Self { len: self.len, columns: self.columns.iter().filter(|(id, _)| wanted.contains(id)).cloned().collect() }
    }

    /// A null place gives a row of nulls.
    pub fn gather(&self, places: &IdxCa) -> Outcome<Self> {
        let columns = self.columns.iter().map(|(id, column)| Ok((*id, gather(column, places)?)));
        Ok(Self { len: places.len(), columns: columns.collect::<Outcome<_>>()? })
    }

    pub fn take(&self, rows: Vec<IdxSize>) -> Outcome<Self> {
        if is_every_row(&rows, self.len) { Ok(self.clone()) } else { self.gather(&places(rows)) }
    }

    pub fn beside(mut self, other: Self) -> Self {
        self.columns.extend(other.columns);
        self
    }
}

pub fn is_every_row(rows: &[IdxSize], len: usize) -> bool {
    rows.len() == len && rows.iter().enumerate().all(|(place, &row)| place == row as usize)
}

pub fn gather(column: &Series, places: &IdxCa) -> Outcome<Series> {
    if places.null_count() == places.len() {
        return Ok(Series::full_null(column.name().clone(), places.len(), column.dtype()));
    }
    Ok(column.take(places)?)
}
