//! Runs a graph of steps on the thread pool, each as soon as its inputs exist.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use super::execute::execute;
use super::{Observer, Outcome};
use crate::error::{Error, Result};
use crate::pipeline::{Step, TableRef};
use crate::store::{Artefact, Hash, Shelf, StageRecord, Store};

/// The outcomes of some steps and of all that they read. Steps of one identity share an outcome.
pub struct Outcomes(HashMap<Hash, Node>);

struct Node {
    step: Arc<Step>,
    readers: Vec<Hash>,
    inputs_missing: AtomicUsize,
    outcome: OnceLock<Outcome>,
}

impl Outcomes {
    pub fn run(store: &Store, targets: &[Arc<Step>], observer: &dyn Observer) -> Self {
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
        let outcomes = Self(nodes);
        rayon::scope(|scope| {
            for step in order.iter().filter(|step| step.inputs.is_empty()) {
                outcomes.start(&outcomes.0[&step.identity], scope, store, observer);
            }
        });
        outcomes
    }

    fn start<'a>(&'a self, node: &'a Node, scope: &rayon::Scope<'a>, store: &'a Store, observer: &'a dyn Observer) {
        scope.spawn(move |scope| {
            let outcome = self.settle(&node.step, store, observer);
            observer.ended(&node.step, &outcome);
            let _ = node.outcome.set(outcome);
            for reader in node.readers.iter().map(|identity| &self.0[identity]) {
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
        let _ = store.put_record(Shelf::Steps, step.identity, &key);
        if let Some(record) = store.result(key) {
            return Outcome::Done { record, took: None };
        }
        let started = Instant::now();
        let compute = || -> Result<StageRecord> {
            let inputs = inputs.iter().map(|&hash| store.table(hash)).collect::<Result<Vec<_>>>()?;
            let tables = execute(step, &inputs, &*observer.started(step))?;
            let outputs =
                step.recipe.kind.outputs.iter().zip(&tables).map(|(port, table)| store.put_table(port.name, table));
            let record = StageRecord { outputs: outputs.collect::<Result<_>>()? };
            // The record comes last: until it exists, the step has not run.
            store.put_record(Shelf::Stages, key, &record)?;
            Ok(record)
        };
        compute().map_or_else(Outcome::Failed, |record| Outcome::Done { record, took: Some(started.elapsed()) })
    }

    pub fn of(&self, step: &Step) -> &Outcome {
        self.0[&step.identity].outcome.get().expect("a step is settled before those that read it")
    }

    /// The stored table, or the error that prevented it.
    pub fn artefact(&self, table: &TableRef) -> std::result::Result<&Artefact, Error> {
        match self.of(&table.step) {
            Outcome::Done { record, .. } => Ok(&record.outputs[table.output]),
            Outcome::Failed(error) | Outcome::Skipped { error, .. } => Err(error.clone()),
        }
    }
}
