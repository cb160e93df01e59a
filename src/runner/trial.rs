//! A pipeline's table computed in memory, again and again, for a stage that fits its parameters.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::execute::execute;
use crate::error::{Error, Result};
use crate::files::{File, Files, Source};
use crate::pipeline::{Overrides, Step, Study, TableRef};
use crate::stages::Trial;
use crate::store::Hash;
use crate::table::Table;
use crate::yaml::Node;

struct InMemory {
    study: Study,
    table: String,
    /// The outputs of the last trial's steps, by identity. Those that no parameter reaches serve again.
    last: Mutex<HashMap<Hash, Vec<Table>>>,
}

pub fn load_study(source: &Source) -> Result<Study> {
    Study::load(source, Arc::default(), open)
}

fn open(source: &Source, files: &Arc<Files>, table: &str) -> Result<Arc<dyn Trial>> {
    let refuse = |_: &Source, _: &Arc<Files>, _: &str| {
        Err(Error::input("a fit cannot rest on a fit")
            .cause("the table that is being fitted needs this stage")
            .hint("save this stage's parameters, and read them with `params_from`"))
    };
    let study = Study::load(source, files.clone(), refuse)?;
    Ok(Arc::new(InMemory { study, table: table.to_owned(), last: Mutex::default() }))
}

impl InMemory {
    fn target(&self, values: &[(String, Node)]) -> Result<TableRef> {
        self.study.pipeline(&Overrides { values: values.to_vec(), ..Overrides::default() })?.table(&self.table)
    }
}

impl Trial for InMemory {
    fn identity(&self, values: &[(String, Node)]) -> Result<(String, Vec<Arc<File>>)> {
        let target = self.target(values)?;
        let steps = Step::in_order([&target.step], |step| step.identity);
        let files = steps.iter().flat_map(|step| step.recipe.files.clone()).collect();
        Ok((Hash::of_value(&(target.step.identity, target.output)).to_string(), files))
    }

    fn table(&self, values: &[(String, Node)]) -> Result<Table> {
        let target = self.target(values)?;
        let last = || self.last.lock().unwrap_or_else(PoisonError::into_inner);
        let mut outputs: HashMap<Hash, Vec<Table>> = HashMap::new();
        for step in Step::in_order([&target.step], |step| step.identity) {
            let known = last().get(&step.identity).cloned();
            let inputs = step.inputs.iter().map(|wire| outputs[&wire.table.step.identity][wire.table.output].clone());
            let tables = known.map_or_else(|| execute(step, &inputs.collect::<Vec<_>>(), &()), Ok)?;
            outputs.insert(step.identity, tables);
        }
        let table = outputs[&target.step.identity][target.output].clone();
        *last() = outputs;
        Ok(table)
    }
}
