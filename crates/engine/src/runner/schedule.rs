//! Runs a graph of steps on the thread pool, each as soon as its inputs exist.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use talweg_core::error::{Error, Result};

use super::execute::{Computed, execute};
use super::observer::{Observer, Outcome};
use crate::pipeline::{Step, TableRef};
use crate::store::{Artefact, Hash, RecordKind, StageRecord, Store};

/// The outcomes of some steps and of all that they read. Steps of one identity share an outcome.
pub struct Scheduler {
    nodes: HashMap<Hash, Node>,
    /// The identities of the steps that run whatever the store has.
    forced: Vec<Hash>,
}

struct Node {
    step: Arc<Step>,
    readers: Vec<Hash>,
    inputs_missing: AtomicUsize,
    outcome: OnceLock<Outcome>,
}

impl Scheduler {
    pub fn run(store: &Store, targets: &[Arc<Step>], forced: &[Hash], observer: &dyn Observer) -> Self {
        let order = Step::in_order(targets, |step| step.identity);
        let mut nodes: HashMap<Hash, Node> = HashMap::with_capacity(order.len());
        for &step in &order {
            for wire in &step.inputs {
                nodes.entry(wire.table.step.identity).and_modify(|input| input.readers.push(step.identity));
            }
            let inputs_missing = AtomicUsize::new(step.inputs.len());
            nodes.insert(
                step.identity,
                Node { step: step.clone(), readers: Vec::new(), inputs_missing, outcome: OnceLock::new() },
            );
        }
        observer.planned(order.len());
        let scheduler = Self { nodes, forced: forced.to_vec() };
        rayon::scope(|scope| {
            for step in order.iter().filter(|step| step.inputs.is_empty()) {
                scheduler.start(&scheduler.nodes[&step.identity], scope, store, observer);
            }
        });
        scheduler
    }

    fn start<'a>(&'a self, node: &'a Node, scope: &rayon::Scope<'a>, store: &'a Store, observer: &'a dyn Observer) {
        scope.spawn(move |scope| {
            let outcome = self.settle(&node.step, store, observer);
            observer.ended(&node.step, &outcome);
            let _ = node.outcome.set(outcome);
            for reader in node.readers.iter().map(|identity| &self.nodes[identity]) {
                if reader.inputs_missing.fetch_sub(1, Ordering::AcqRel) == 1 {
                    self.start(reader, scope, store, observer);
                }
            }
        });
    }

    fn settle(&self, step: &Step, store: &Store, observer: &dyn Observer) -> Outcome {
        let mut inputs = Vec::new();
        for wire in &step.inputs {
            match self.of(&wire.table.step) {
                Outcome::Done { record, .. } => inputs.push(record.outputs[wire.table.output].hash),
                Outcome::Failed(error) => {
                    return Outcome::Skipped { after: wire.table.step.name.clone(), error: error.clone() };
                }
                skipped @ Outcome::Skipped { .. } => return skipped.clone(),
            }
        }
        let key = step.key(inputs.iter().copied());
        // It comes first, so that `gc` spares whatever gets finished. A read-only store serves without it.
        let _ = store.put_record(RecordKind::Steps, step.identity, &key);
        let mark = |record: &StageRecord| {
            if !record.warnings.is_empty() {
                let _ = store.put_record(RecordKind::Warned, step.identity, &key);
            }
        };
        if let Some(record) = store.result(key).filter(|_| !self.forced.contains(&step.identity)) {
            mark(&record);
            return Outcome::Done { record, took: None };
        }
        let started = Instant::now();
        let compute = || -> Result<StageRecord> {
            let inputs = inputs.iter().map(|&hash| store.table(hash)).collect::<Result<Vec<_>>>()?;
            let Computed { tables, warnings } = execute(step, &inputs, &*observer.started(step))?;
            let outputs =
                step.recipe.kind.outputs.iter().zip(&tables).map(|(port, table)| store.put_table(port.name, table));
            let record = StageRecord { outputs: outputs.collect::<Result<_>>()?, warnings };
            mark(&record);
            // The record comes last: until it exists, the step has not run.
            store.put_record(RecordKind::Stages, key, &record)?;
            Ok(record)
        };
        compute().map_or_else(Outcome::Failed, |record| Outcome::Done { record, took: Some(started.elapsed()) })
    }

    pub fn of(&self, step: &Step) -> &Outcome {
        self.nodes[&step.identity].outcome.get().expect("a step is settled before those that read it")
    }

    /// The stored table, or the error that prevented it.
    pub fn artefact(&self, table: &TableRef) -> std::result::Result<&Artefact, Error> {
        match self.of(&table.step) {
            Outcome::Done { record, .. } => Ok(&record.outputs[table.output]),
            Outcome::Failed(error) | Outcome::Skipped { error, .. } => Err(error.clone()),
        }
    }
}
