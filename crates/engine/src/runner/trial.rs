//! A pipeline's table computed in memory, again and again, for a stage that fits its parameters.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use talweg_core::error::{Error, Result};
use talweg_core::files::{File, Files, Source};
use talweg_core::stage::{Dependencies, OpenTrial, Trial};
use talweg_core::table::Table;
use talweg_core::yaml::{Documents, Node};

use super::execute::execute;
use crate::catalogue::Catalogue;
use crate::pipeline::{Context, Input, LoadedPipeline, Overrides, Pipeline, Settable, Step};
use crate::store::Hash;

struct InMemory {
    loaded: LoadedPipeline,
    table: String,
    /// The outputs of the last trial's steps, by identity. Those that no parameter reaches serve again.
    last: Mutex<HashMap<Hash, Vec<Table>>>,
}

/// Reads a pipeline's files. `inputs` replace those of some `read` stages.
pub fn load(catalogue: &'static Catalogue, source: &Source, inputs: &[Input]) -> Result<LoadedPipeline> {
    let files = Arc::new(Files::with_shipped(catalogue.shipped));
    let trials = InMemoryTrials { catalogue, files: files.clone(), outer: source.clone(), inputs: inputs.to_vec() };
    LoadedPipeline::load(
        source,
        inputs,
        Context { catalogue, files, documents: Documents::default(), trials: Box::new(trials) },
    )
}

struct InMemoryTrials {
    catalogue: &'static Catalogue,
    files: Arc<Files>,
    /// The pipeline that holds the fit, and the files that replace its own.
    outer: Source,
    inputs: Vec<Input>,
}

impl OpenTrial for InMemoryTrials {
    fn open(&self, pipeline: &Source, table: &str) -> Result<Arc<dyn Trial>> {
        let context = Context {
            catalogue: self.catalogue,
            files: self.files.clone(),
            documents: Documents::default(),
            trials: Box::new(NoTrials),
        };
        let inputs = if *pipeline == self.outer { &self.inputs[..] } else { &[] };
        let loaded = LoadedPipeline::load(pipeline, inputs, context)?;
        Ok(Arc::new(InMemory { loaded, table: table.to_owned(), last: Mutex::default() }))
    }
}

struct NoTrials;

impl OpenTrial for NoTrials {
    fn open(&self, _: &Source, _: &str) -> Result<Arc<dyn Trial>> {
        Err(Error::input("a fit cannot rest on a fit")
            .cause("the table that is being fitted needs this stage")
            .hint("save this stage's parameters, and read them with `params_from`"))
    }
}

impl InMemory {
    fn pipeline(&self, values: &[(String, Node)]) -> Result<Pipeline<'_>> {
        self.loaded.pipeline(&Overrides { values: values.to_vec(), ..Overrides::default() })
    }
}

impl Trial for InMemory {
    fn has(&self, name: &str) -> bool {
        self.loaded.location(name, "").is_ok()
    }

    fn dependencies(&self, values: &[(String, Node)]) -> Result<Dependencies> {
        let mut pipeline = self.pipeline(values)?;
        let target = pipeline.table(&self.table)?;
        // The step's identity holds the values at one point, where two parameters may be equal. The stages as
        // written, with their files, say where each parameter goes.
        let steps = Step::in_order([&target.step], |step| &step.name);
        let files: Vec<Arc<File>> = steps.iter().flat_map(|step| step.recipe.files.clone()).collect();
        let written: Vec<_> = steps.iter().map(|step| step.recipe.written.to_json()).collect();
        let hashes: Vec<&String> = files.iter().map(|file| &file.hash).collect();
        let identity = Hash::of_value(&(target.step.identity, target.output, written, hashes, self.loaded.passed_on()));
        Ok(Dependencies { identity: identity.to_string(), files, params: pipeline.params_read().into_iter().collect() })
    }

    fn table(&self, values: &[(String, Node)]) -> Result<Table> {
        let target = self.pipeline(values)?.table(&self.table)?;
        let last = || self.last.lock().unwrap_or_else(PoisonError::into_inner);
        let mut outputs: HashMap<Hash, Vec<Table>> = HashMap::new();
        for step in Step::in_order([&target.step], |step| step.identity) {
            let known = last().get(&step.identity).cloned();
            let inputs = step.inputs.iter().map(|wire| outputs[&wire.table.step.identity][wire.table.output].clone());
            let tables = known
                .map_or_else(|| execute(step, &inputs.collect::<Vec<_>>(), &()).map(|computed| computed.tables), Ok)?;
            outputs.insert(step.identity, tables);
        }
        let table = outputs[&target.step.identity][target.output].clone();
        *last() = outputs;
        Ok(table)
    }
}
