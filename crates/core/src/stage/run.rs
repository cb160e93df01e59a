//! What a stage is given when it runs.

use std::sync::{Mutex, PoisonError};

use indexmap::IndexMap;

use super::replicate::Replicate;
use crate::error::{Error, Result};
use crate::quantity::Invalid;
use crate::random::Seed;
use crate::table::{Row, Table};

/// Counts the items of a stage for the progress bar.
pub trait Progress: Sync {
    /// Announces more items to come.
    fn expect(&self, items: usize);
    fn advance(&self, items: usize);
    /// Passes on a line that the stage's program printed.
    fn say(&self, _line: &str) {}
}

/// All that a running stage may use. With `by`, the tables are those of one group.
pub struct Run<'a> {
    pub tables: IndexMap<&'a str, Table>,
    pub seed: Seed,
    pub progress: &'a dyn Progress,
    /// In a replicate, warnings are dropped, and a stage may skip work that only its own intervals need.
    pub replicate: Option<Replicate>,
    warnings: Mutex<Vec<Error>>,
}

impl<'a> Run<'a> {
    pub fn new(tables: IndexMap<&'a str, Table>, seed: Seed, progress: &'a dyn Progress) -> Self {
        Self { tables, seed, progress, replicate: None, warnings: Mutex::default() }
    }

    /// Tells of a probable slip. The warning is stored with the result, so it must name no path: it points
    /// at its place with `in_input` or `in_key`.
    pub fn warn(&self, warning: Error) {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).push(warning);
    }

    pub fn into_warnings(self) -> Vec<Error> {
        self.warnings.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// The items of a record, such as its events. Where the record is drawn again, each comes a Poisson number of times
    /// with mean 1, so that their number varies too.
    pub fn redrawn<T: Clone>(&self, items: Vec<T>) -> Vec<T> {
        let Some(seed) = self.replicate.and_then(|replicate| replicate.record) else { return items };
        let copies = |(index, item): (usize, T)| {
            let mut stream = seed.item(index as u64).stream();
            let mut time = 0.0;
            let arrives = || {
                time += stream.exponential();
                (time < 1.0).then(|| item.clone())
            };
            std::iter::from_fn(arrives).collect::<Vec<_>>()
        };
        items.into_iter().enumerate().flat_map(copies).collect()
    }

    pub fn table(&self, input: &str) -> Result<&Table> {
        self.tables.get(input).ok_or_else(|| Error::unknown("input", input, self.tables.keys()))
    }

    pub fn rows<R: Row>(&self, input: &str) -> Result<Vec<R>> {
        R::read(self.table(input)?, input)
    }

    /// No rows if the input is not wired.
    pub fn optional_rows<R: Row>(&self, input: &str) -> Result<Vec<R>> {
        self.tables.get(input).map_or(Ok(Vec::new()), |table| R::read(table, input))
    }
}

/// Turns a model's refusal into an error that blames an input: `.map_err(refused("storage"))`.
pub fn refused(input: &str) -> impl Fn(Invalid) -> Error {
    move |invalid| {
        Error::input(format!("input `{input}` is invalid"))
            .cause(invalid.cause)
            .hint(invalid.hint)
            .in_input(input, invalid.row)
    }
}

impl Progress for () {
    fn expect(&self, _: usize) {}
    fn advance(&self, _: usize) {}
}
