//! What one task of a job array reads, does and writes.

use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use talweg_core::error::{Error, Result};
use talweg_core::files::{Source, write_whole};

use crate::catalogue::Catalogue;
use crate::pipeline::{Input, LoadedPipeline, Overrides, Settable, TableRef};
use crate::runner::load;
use crate::store::{Hash, Store};
use crate::sweep::compute::{Wanted, compute, steps_above};
use crate::sweep::points;
use crate::sweep::request::{BATCH, Found, Sweep};

#[derive(Serialize, Deserialize)]
pub struct Task {
    code: String,
    store: PathBuf,
    pipeline: Source,
    inputs: Vec<Input>,
    /// Each `--set`, as it was typed.
    set: Vec<String>,
    seed: Option<u64>,
    names: Vec<String>,
    /// The sweep's own. Each item's tables are among them, or above them.
    tables: Vec<String>,
    items: Vec<Item>,
}

/// Tables to compute at one point.
#[derive(Clone, Serialize, Deserialize)]
pub struct Item {
    values: Vec<Value>,
    /// Each by its step's identity and its output, since the steps that the runner adds have no name in the pipeline.
    tables: Vec<(Hash, usize)>,
    unstored: Vec<Hash>,
}

impl Item {
    pub fn of(values: &[Value], Wanted { tables, unstored }: Wanted) -> Self {
        let tables = tables.iter().map(|table| (table.step.identity, table.output)).collect();
        Self { values: values.to_vec(), tables, unstored }
    }

    /// That of the step which gives its first table.
    pub fn identity(&self) -> Hash {
        self.tables[0].0
    }
}

fn results_path(task: &Path) -> PathBuf {
    task.with_extension("done")
}

fn path(folder: &Path, task: usize) -> PathBuf {
    folder.join(format!("{task}.json"))
}

/// `None` until the task has ended well.
pub fn results(folder: &Path, task: usize) -> Option<Vec<Found>> {
    serde_json::from_slice(&fs::read(results_path(&path(folder, task))).ok()?).ok()
}

fn write(path: &Path, content: &impl Serialize) -> Result<()> {
    let written = serde_json::to_vec(content).map_err(std::io::Error::from).and_then(|bytes| write_whole(path, &bytes));
    written.map_err(|error| Error::io("write to the store", path, &error))
}

impl Task {
    pub fn of(sweep: &Sweep<'_>, items: Vec<Item>) -> Self {
        Self {
            code: sweep.loaded.catalogue().program.to_owned(),
            store: sweep.store.root().to_owned(),
            pipeline: sweep.loaded.source().clone(),
            inputs: sweep.loaded.inputs().to_vec(),
            set: sweep.overrides.assignments.clone(),
            seed: sweep.overrides.seed,
            names: sweep.points.names.clone(),
            tables: sweep.tables.clone(),
            items,
        }
    }

    pub fn write(&self, folder: &Path, task: usize) -> Result<()> {
        write(&path(folder, task), self)
    }

    /// Does the task in this file. An error here is the task's, and an item's error is one of its results.
    pub fn perform(catalogue: &'static Catalogue, path: &Path) -> Result<()> {
        let read = fs::read(path).and_then(|bytes| Ok(serde_json::from_slice(&bytes)?));
        let task: Self = read.map_err(|error| {
            Error::io("read the task", path, &error).hint("keep the store on a file system that every node mounts")
        })?;
        if task.code != catalogue.program {
            return Err(changed("talweg itself"));
        }
        let (store, loaded) = (Store::open(&task.store)?, load(catalogue, &task.pipeline, &task.inputs)?);
        loaded.files().set_store(&task.store);
        let overrides = Overrides::parse(&loaded, &task.set, task.seed)?;
        let mut results = Vec::new();
        for batch in task.items.chunks(BATCH) {
            let targets = batch.par_iter().map(|item| task.targets(&loaded, &overrides, item));
            results.extend(compute(&store, targets.collect::<Result<Vec<_>>>()?.into_iter().map(Ok).collect()));
        }
        write(&results_path(path), &results)
    }

    fn targets(&self, loaded: &LoadedPipeline, overrides: &Overrides, item: &Item) -> Result<Wanted> {
        let mut overrides = overrides.clone();
        for (name, value) in self.names.iter().zip(&item.values) {
            overrides.values.push(points::change(name, &loaded.location(name, "")?, value));
        }
        let mut pipeline = loaded.pipeline(&overrides)?;
        let collected = self.tables.iter().map(|name| pipeline.table(name)).collect::<Result<Vec<_>>>()?;
        let find = |&(identity, output): &(Hash, usize)| {
            let step = steps_above(&collected).find(|step| step.identity == identity);
            Ok(TableRef { step: step.ok_or_else(|| changed("the pipeline or one of its files"))?.clone(), output })
        };
        Ok(Wanted { tables: item.tables.iter().map(find).collect::<Result<_>>()?, unstored: item.unstored.clone() })
    }
}

fn changed(what: &str) -> Error {
    Error::failure("the task is out of date")
        .cause(format!("{what} has changed since the sweep started, or differs on this node"))
        .hint("start the sweep again; it computes only what is missing")
}
