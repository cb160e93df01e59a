//! One run of one pipeline: checked, computed, explained and recorded.

use std::sync::Arc;

use rayon::prelude::*;

use super::check::Plan;
use super::history::{History, Seen};
use super::schedule::Outcomes;
use super::{Observer, Outcome, Status, needs, project};
use crate::error::{Error, Result};
use crate::pipeline::{Overrides, Report, Step, Study, TableRef};
use crate::stages::InputHeadings;
use crate::store::{Artefact, Hash, Shelf, Store};
use crate::table::Table;

/// How much of a pipeline a run covers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Whole,
    Part,
}

pub struct StageReport {
    pub step: Arc<Step>,
    pub status: Status,
    pub reason: String,
    pub outputs: Vec<Artefact>,
    pub error: Option<Error>,
}

pub struct Session<'a> {
    pub study: &'a Study,
    pub store: &'a Store,
    /// The targets and all that they read, each after its inputs.
    pub steps: Vec<Arc<Step>>,
    plan: Plan,
    outcomes: Option<Arc<Outcomes>>,
    before: History,
    /// Whether `--set` or `--seed` applies.
    is_changed: bool,
}

impl<'a> Session<'a> {
    /// Checks the targets, and runs nothing yet.
    pub fn check(study: &'a Study, overrides: &Overrides, store: &'a Store, targets: &[Arc<Step>]) -> Result<Self> {
        let steps: Vec<Arc<Step>> = Step::in_order(targets, |step| &step.name).into_iter().cloned().collect();
        let plan = Plan::of(store, &steps)?;
        let pipeline = project::place_in(store.root(), study.source());
        let before =
            store.record(Shelf::Runs, Hash::of_value(&pipeline)).unwrap_or(History { pipeline, ..History::default() });
        Ok(Self { study, store, steps, plan, outcomes: None, before, is_changed: !overrides.is_empty() })
    }

    /// Checks that each table has the columns that the report reads from it.
    pub fn check_report(&self, report: &Report) -> Result<()> {
        for (name, table, columns) in &report.needs {
            let Some(headings) = self.plan.headings(table) else { continue };
            let inputs = InputHeadings([(name.clone(), headings.to_vec())].into());
            for column in columns {
                let at = report.node.find_text(column).unwrap_or(&report.node.at);
                inputs.require(name, column).map_err(|error| error.at(at).within("the report"))?;
            }
        }
        Ok(())
    }

    /// Runs all that can run. A failure is told by `stages` and `table`.
    pub fn run(&mut self, scope: Scope, observer: &dyn Observer) {
        Self::run_together(std::slice::from_mut(self), scope, observer);
    }

    /// Runs sessions of one store as one graph, so that no thread waits for the end of a pipeline.
    pub fn run_together(sessions: &mut [Self], scope: Scope, observer: &dyn Observer) {
        let Some(store) = sessions.first().map(|first| first.store) else { return };
        for session in sessions.iter() {
            // The plain run is kept apart, so that `gc` after a trial with `--set` spares it.
            let purpose = if session.is_changed { "changed" } else { "plain" };
            let identities = session.steps.iter().map(|step| (step.name.clone(), vec![step.identity]));
            needs::declare(store, session.study.source(), &purpose, scope, identities.collect());
        }
        let steps: Vec<Arc<Step>> = sessions.iter().flat_map(|session| session.steps.clone()).collect();
        let outcomes = Arc::new(Outcomes::run(store, &steps, observer));
        sessions.par_iter_mut().for_each(|session| session.remember(outcomes.clone(), scope));
    }

    fn remember(&mut self, outcomes: Arc<Outcomes>, scope: Scope) {
        self.outcomes = Some(outcomes);

        let mut history = self.before.clone();
        if scope == Scope::Whole {
            history.stages.retain(|name, _| self.steps.iter().any(|step| step.name == *name));
        }
        let done = self.steps.iter().filter(|step| step.tables().all(|table| self.hash(&table).is_some()));
        history.stages.extend(done.map(|step| (step.name.clone(), self.seen(step))));
        // The results stand without it, and a read-only store must still serve them.
        let _ = self.store.put_record(Shelf::Runs, Hash::of_value(&history.pipeline), &history);
    }

    /// `None` until the table has been computed.
    pub fn hash(&self, table: &TableRef) -> Option<Hash> {
        match &self.outcomes {
            Some(outcomes) => outcomes.artefact(table).ok().map(|artefact| artefact.hash),
            None => self.plan.hash(table),
        }
    }

    fn seen(&self, step: &Step) -> Seen {
        Seen::of(step, step.inputs.iter().map(|wire| self.hash(&wire.table)).collect(), self.study.source())
    }

    pub fn table(&self, table: &TableRef) -> Result<Table> {
        let outcomes = self.outcomes.as_ref().ok_or_else(|| Error::failure("nothing has run yet"))?;
        self.store.table(outcomes.artefact(table)?.hash)
    }

    /// What became of each stage or, before `run`, what would.
    pub fn stages(&self) -> Vec<StageReport> {
        self.steps.iter().map(|step| self.stage(step)).collect()
    }

    fn stage(&self, step: &Arc<Step>) -> StageReport {
        let why = || self.seen(step).reason(step, self.before.stages.get(&step.name));
        let stored = || "its result is in the store".to_owned();
        let (status, reason, record, error) = match self.outcomes.as_ref().map(|outcomes| outcomes.of(step)) {
            None => match self.plan.stored(step) {
                Some(record) => (Status::Cached, stored(), Some(record), None),
                None => (Status::WouldRun, why(), None, None),
            },
            Some(Outcome::Done { record, took: None, .. }) => (Status::Cached, stored(), Some(record), None),
            Some(Outcome::Done { record, .. }) => (Status::Ran, why(), Some(record), None),
            Some(Outcome::Failed(error)) => (Status::Failed, error.to_string(), None, Some(error.clone())),
            Some(Outcome::Skipped { after, .. }) => (Status::Skipped, format!("`{after}` failed"), None, None),
        };
        let outputs = record.map(|record| record.outputs.clone()).unwrap_or_default();
        StageReport { step: step.clone(), status, reason, outputs, error }
    }
}
