//! What a sweep is asked for, and what it finds.

use talweg_core::error::{Error, Result};
use talweg_core::table::{Heading, Table};

use super::points::Points;
use crate::pipeline::{LoadedPipeline, Overrides, TableRef};
use crate::runner::{Plan, Warning};
use crate::store::{Hash, Store};

/// Points whose steps are in memory at once.
pub(super) const BATCH: usize = 128;
/// The fewest points of a large sweep. It stores only what its points share and what it collects.
pub const LARGE: usize = 200;

pub struct Sweep<'a> {
    pub loaded: &'a LoadedPipeline,
    pub store: &'a Store,
    /// What holds at every point.
    pub overrides: &'a Overrides,
    pub points: &'a Points,
    /// The tables to get at each point, as `STAGE[.OUTPUT]`.
    pub tables: Vec<String>,
    /// Its place among the sweeps of one search, which `gc` spares together.
    pub round: Option<usize>,
}

/// The hash of each of a point's tables, or why it has none.
pub type Found = Result<Vec<Hash>>;

pub struct Swept {
    pub points: Vec<Found>,
    /// The points whose tables were in the store already.
    pub cached: usize,
    pub warnings: Vec<Warning>,
}

impl Swept {
    pub fn errors(&self) -> impl Iterator<Item = (usize, &Error)> {
        self.points.iter().enumerate().filter_map(|(point, found)| Some((point, found.as_ref().err()?)))
    }
}

impl Sweep<'_> {
    /// Checks the wiring above a table, and that it has these columns. Gives its columns, if they are known yet.
    pub fn check(store: &Store, table: &TableRef, columns: &[&String]) -> Result<Vec<Heading>> {
        let plan = Plan::of(store, std::slice::from_ref(&table.step), &[])?;
        let Some(headings) = plan.headings(table) else { return Ok(Vec::new()) };
        let known = Table::empty(headings);
        columns
            .iter()
            .try_for_each(|name| known.column(name).map(drop))
            .map_err(|error| error.within(format!("`{}`", table.name())))?;
        Ok(headings.to_vec())
    }

    pub(super) fn targets(&self, point: usize) -> Result<Vec<TableRef>> {
        let mut overrides = self.overrides.clone();
        overrides.values.extend(self.points.changes(point));
        let mut pipeline = self.loaded.pipeline(&overrides)?;
        self.tables.iter().map(|name| pipeline.table(name)).collect()
    }
}
