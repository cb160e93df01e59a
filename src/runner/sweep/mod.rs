//! One pipeline at many points.
//!
//! A survey builds each point's steps, keeps only their identities, and finds the results that the store
//! has. An executor then computes the rest. Points share a step wherever its identity is the same.

pub mod analysis;
mod points;
mod report;
pub mod slurm;
mod survey;
mod vary;

use std::sync::Arc;

use rayon::prelude::*;

pub use points::{Design, Points};
pub use report::{Answer, Question};
pub use vary::Varied;

use super::check::Plan;
use super::schedule::Outcomes;
use crate::error::{Error, Result};
use crate::pipeline::{Overrides, Step, Study, TableRef};
use crate::stages::Progress;
use crate::store::{Hash, Store};
use crate::table::{Heading, Table};
use survey::Survey;

/// Points whose steps are in memory at once.
const BATCH: usize = 128;

pub struct Sweep<'a> {
    pub study: &'a Study,
    pub store: &'a Store,
    /// What holds at every point.
    pub overrides: &'a Overrides,
    pub points: &'a Points,
    /// The tables to get at each point, as `STAGE[.OUTPUT]`.
    pub tables: Vec<String>,
}

pub enum Executor {
    Threads,
    Slurm(slurm::Cluster),
}

/// The hash of each of a point's tables, or why it has none.
pub type Found = Result<Vec<Hash>>;

pub struct Swept {
    pub points: Vec<Found>,
    /// The points whose tables were in the store already.
    pub cached: usize,
}

impl Swept {
    pub fn errors(&self) -> impl Iterator<Item = (usize, &Error)> {
        self.points.iter().enumerate().filter_map(|(point, found)| Some((point, found.as_ref().err()?)))
    }
}

impl Sweep<'_> {
    /// Checks the wiring above a table, and that it has these columns. Gives its columns, if they are known yet.
    pub fn check(store: &Store, table: &TableRef, columns: &[&String]) -> Result<Vec<Heading>> {
        let plan = Plan::of(store, std::slice::from_ref(&table.step))?;
        let Some(headings) = plan.headings(table) else { return Ok(Vec::new()) };
        let known = Table::empty(headings);
        columns
            .iter()
            .try_for_each(|name| known.column(name).map(drop))
            .map_err(|error| error.within(format!("`{}`", table.name())))?;
        Ok(headings.to_vec())
    }
    fn targets(&self, point: usize) -> Result<Vec<TableRef>> {
        let mut overrides = self.overrides.clone();
        overrides.values.extend(self.points.changes(point));
        let mut pipeline = self.study.pipeline(&overrides)?;
        self.tables.iter().map(|name| pipeline.table(name)).collect()
    }

    pub fn run(&self, executor: &Executor, progress: &dyn Progress, log: &dyn Fn(&str)) -> Result<Swept> {
        let mut survey = Survey::of(self);
        survey.declare_needs(self);
        let cached = survey.found.iter().filter(|found| matches!(found, Some(Ok(_)))).count();
        match executor {
            Executor::Threads => self.run_here(&mut survey, progress),
            Executor::Slurm(cluster) => slurm::run(self, cluster, &mut survey, progress, log)?,
        }
        let lost = || Err(Error::internal("a point was left out".to_owned()));
        Ok(Swept { points: survey.found.into_iter().map(|found| found.unwrap_or_else(lost)).collect(), cached })
    }

    fn run_here(&self, survey: &mut Survey, progress: &dyn Progress) {
        let missing = survey.missing();
        progress.expect(missing.len());
        for batch in missing.chunks(BATCH) {
            let targets = batch.par_iter().map(|&point| self.targets(point)).collect();
            for (&point, found) in batch.iter().zip(compute(self.store, targets)) {
                survey.found[point] = Some(found);
            }
            progress.advance(batch.len());
        }
    }
}

/// Runs several lists of tables as one graph.
fn compute(store: &Store, targets: Vec<Result<Vec<TableRef>>>) -> Vec<Found> {
    let steps: Vec<Arc<Step>> = targets.iter().flatten().flatten().map(|table| table.step.clone()).collect();
    let outcomes = Outcomes::run(store, &steps, &());
    let hashes = |tables: Vec<TableRef>| tables.iter().map(|table| Ok(outcomes.artefact(table)?.hash)).collect();
    targets.into_iter().map(|tables| tables.and_then(hashes)).collect()
}
