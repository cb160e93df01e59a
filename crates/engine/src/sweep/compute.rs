//! Computes a batch of points. In a large sweep, the steps that only one point needs never reach the disk.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::table::Table;

use super::request::Found;
use crate::pipeline::{Step, TableRef};
use crate::runner::{Computed, Scheduler, execute};
use crate::store::{Artefact, Hash, RecordKind, Store};

/// The tables to get at one point.
pub struct Wanted {
    pub tables: Vec<TableRef>,
    /// The identities of the steps whose results are not to be stored.
    pub unstored: Vec<Hash>,
}

/// All that is stored of a point with unstored steps. It lies among the stages' records and reads as one, which is all
/// that `gc` and `verify` need.
#[derive(Serialize, Deserialize)]
pub struct PointRecord {
    outputs: Vec<Artefact>,
    /// The warnings of the unstored steps, by identity.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warned: Vec<(Hash, Vec<Error>)>,
}

impl PointRecord {
    pub fn key(tables: &[TableRef]) -> Hash {
        Hash::of_value(&("point", tables.iter().map(|table| (table.step.identity, table.output)).collect::<Vec<_>>()))
    }

    pub fn find(store: &Store, key: Hash) -> Option<Self> {
        store.record(RecordKind::Stages, key)
    }

    /// `None` unless every table is whole.
    pub fn tables(&self, store: &Store) -> Option<Vec<Hash>> {
        self.outputs.iter().map(|output| store.has_table(output.hash).then_some(output.hash)).collect()
    }
}

/// The stored steps of all the points run as one graph, and then each point's own.
pub fn compute(store: &Store, points: Vec<Result<Wanted>>) -> Vec<Found> {
    let stored = |wanted: &Wanted| -> Vec<Arc<Step>> {
        steps_above(&wanted.tables).filter(|step| !wanted.unstored.contains(&step.identity)).cloned().collect()
    };
    let scheduler = Scheduler::run(store, &points.iter().flatten().flat_map(stored).collect::<Vec<_>>(), &[], &());
    let found = |wanted: Wanted| match wanted.unstored.is_empty() {
        true => wanted.tables.iter().map(|table| Ok(scheduler.artefact(table)?.hash)).collect(),
        false => in_memory(store, &scheduler, &wanted),
    };
    points.into_par_iter().with_max_len(1).map(|wanted| wanted.and_then(found)).collect()
}

fn in_memory(store: &Store, scheduler: &Scheduler, wanted: &Wanted) -> Found {
    let mut results: HashMap<Hash, Vec<Table>> = HashMap::new();
    let get = |results: &HashMap<Hash, Vec<Table>>, table: &TableRef| match results.get(&table.step.identity) {
        Some(tables) => Ok(tables[table.output].clone()),
        None => store.table(scheduler.artefact(table)?.hash),
    };
    let mut warned = Vec::new();
    for step in steps_above(&wanted.tables).filter(|step| wanted.unstored.contains(&step.identity)) {
        let inputs = step.inputs.iter().map(|wire| get(&results, &wire.table)).collect::<Result<Vec<_>>>()?;
        let Computed { tables, warnings } = execute(step, &inputs, &())?;
        results.insert(step.identity, tables);
        if !warnings.is_empty() {
            warned.push((step.identity, warnings));
        }
    }
    let put =
        |table: &TableRef| store.put_table(table.step.recipe.kind.outputs[table.output].name, &get(&results, table)?);
    let record = PointRecord { outputs: wanted.tables.iter().map(put).collect::<Result<_>>()?, warned };
    // The record comes last: until it exists, the point has not run.
    store.put_record(RecordKind::Stages, PointRecord::key(&wanted.tables), &record)?;
    Ok(record.outputs.iter().map(|output| output.hash).collect())
}

/// The steps that give these tables and all that they read, each after its inputs.
pub fn steps_above(tables: &[TableRef]) -> impl Iterator<Item = &Arc<Step>> {
    Step::in_order(tables.iter().map(|table| &table.step), |step| step.identity).into_iter()
}
