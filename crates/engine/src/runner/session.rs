//! One run of one pipeline: checked, computed, explained and recorded.

use std::sync::Arc;

use rayon::prelude::*;
use talweg_core::error::{Error, Result};
use talweg_core::table::{Heading, Table};

use super::check::Plan;
use super::history::{History, Seen};
use super::needs::{self, Extent};
use super::observer::{Observer, Outcome, Status};
use super::paths;
use super::schedule::Scheduler;
use super::warning::Warning;
use crate::pipeline::{LoadedPipeline, Overrides, Step, TableRef};
use crate::store::{Artefact, Hash, RecordKind, StageRecord, Store};

pub struct StageReport {
    pub step: Arc<Step>,
    pub status: Status,
    pub reason: String,
    pub outputs: Vec<Artefact>,
    pub error: Option<Error>,
}

pub struct Session<'a> {
    pub loaded: &'a LoadedPipeline,
    pub store: &'a Store,
    /// The targets and all that they read, each after its inputs.
    pub steps: Vec<Arc<Step>>,
    plan: Plan,
    scheduler: Option<Arc<Scheduler>>,
    before: History,
    forced: Vec<Hash>,
    /// Whether `--set`, `--seed` or `--input` applies.
    is_changed: bool,
}

impl<'a> Session<'a> {
    /// Checks the targets, and runs nothing yet. The `forced` steps will run whatever the store holds.
    pub fn check(
        loaded: &'a LoadedPipeline,
        overrides: &Overrides,
        store: &'a Store,
        targets: &[Arc<Step>],
        forced: &[Arc<Step>],
    ) -> Result<Self> {
        let forced: Vec<Hash> = forced.iter().map(|step| step.identity).collect();
        let steps: Vec<Arc<Step>> = Step::in_order(targets, |step| &step.name).into_iter().cloned().collect();
        let plan = Plan::of(store, &steps, &forced)?;
        let pipeline = paths::place_in(store.root(), loaded.source());
        let before = store
            .record(RecordKind::Runs, Hash::of_value(&pipeline))
            .unwrap_or(History { pipeline, ..History::default() });
        let is_changed = !overrides.is_empty() || !loaded.inputs().is_empty();
        Ok(Self { loaded, store, steps, plan, scheduler: None, before, forced, is_changed })
    }

    /// A table's columns. `None` if only running tells.
    pub fn headings(&self, table: &TableRef) -> Option<&[Heading]> {
        self.plan.headings(table)
    }

    /// Runs all that can run. A failure is told by `stages` and `table`.
    pub fn run(&mut self, extent: Extent, observer: &dyn Observer) {
        Self::run_together(std::slice::from_mut(self), extent, observer);
    }

    /// Runs sessions of one store as one graph, so that no thread waits for the end of a pipeline.
    pub fn run_together(sessions: &mut [Self], extent: Extent, observer: &dyn Observer) {
        let Some(store) = sessions.first().map(|first| first.store) else { return };
        for session in sessions.iter() {
            // The plain run is kept apart, so that `gc` after a trial with `--set` spares it.
            let purpose = if session.is_changed { "changed" } else { "plain" };
            let identities = session.steps.iter().map(|step| (step.name.clone(), vec![step.identity]));
            needs::declare(store, session.loaded.source(), &purpose, extent, identities.collect());
        }
        let steps: Vec<Arc<Step>> = sessions.iter().flat_map(|session| session.steps.clone()).collect();
        let forced: Vec<Hash> = sessions.iter().flat_map(|session| session.forced.clone()).collect();
        let scheduler = Arc::new(Scheduler::run(store, &steps, &forced, observer));
        sessions.par_iter_mut().for_each(|session| session.remember(scheduler.clone(), extent));
    }

    fn remember(&mut self, scheduler: Arc<Scheduler>, extent: Extent) {
        self.scheduler = Some(scheduler);

        let mut history = self.before.clone();
        if extent == Extent::Whole {
            history.stages.retain(|name, _| self.steps.iter().any(|step| step.name == *name));
        }
        let done = self.steps.iter().filter(|step| step.tables().all(|table| self.hash(&table).is_some()));
        history.stages.extend(done.map(|step| (step.name.clone(), self.seen(step))));
        // The results stand without it, and a read-only store must still serve them.
        let _ = self.store.put_record(RecordKind::Runs, Hash::of_value(&history.pipeline), &history);
    }

    /// `None` until the table has been computed.
    pub fn hash(&self, table: &TableRef) -> Option<Hash> {
        match &self.scheduler {
            Some(scheduler) => scheduler.artefact(table).ok().map(|artefact| artefact.hash),
            None => self.plan.hash(table),
        }
    }

    fn seen(&self, step: &Step) -> Seen {
        Seen::of(step, step.inputs.iter().map(|wire| self.hash(&wire.table)).collect(), self.loaded.source())
    }

    pub fn table(&self, table: &TableRef) -> Result<Table> {
        let scheduler = self.scheduler.as_ref().ok_or_else(|| Error::failure("nothing has run yet"))?;
        self.store.table(scheduler.artefact(table)?.hash)
    }

    pub fn warnings(&self) -> Vec<Warning> {
        Warning::distinct(self.steps.iter().flat_map(|step| Warning::of(step, self.record(step))))
    }

    fn record(&self, step: &Step) -> Option<&StageRecord> {
        match self.scheduler.as_ref().map(|scheduler| scheduler.of(step)) {
            None => self.plan.stored(step),
            Some(Outcome::Done { record, .. }) => Some(record),
            Some(_) => None,
        }
    }

    /// What became of each stage or, before `run`, what would.
    pub fn stages(&self) -> Vec<StageReport> {
        self.steps.iter().map(|step| self.stage(step)).collect()
    }

    fn stage(&self, step: &Arc<Step>) -> StageReport {
        let why = || match self.forced.contains(&step.identity) {
            true => "`--force` asks for it".to_owned(),
            false => self.seen(step).reason(step, self.before.stages.get(&step.name)),
        };
        let stored = || "its result is in the store".to_owned();
        let (status, reason, error) = match self.scheduler.as_ref().map(|scheduler| scheduler.of(step)) {
            None => match self.plan.stored(step) {
                Some(_) => (Status::Cached, stored(), None),
                None => (Status::WouldRun, why(), None),
            },
            Some(Outcome::Done { took: None, .. }) => (Status::Cached, stored(), None),
            Some(Outcome::Done { .. }) => (Status::Ran, why(), None),
            Some(Outcome::Failed(error)) => (Status::Failed, error.to_string(), Some(error.clone())),
            Some(Outcome::Skipped { after, .. }) => (Status::Skipped, format!("`{after}` failed"), None),
        };
        let outputs = self.record(step).map(|record| record.outputs.clone()).unwrap_or_default();
        StageReport { step: step.clone(), status, reason, outputs, error }
    }
}
