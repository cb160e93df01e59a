//! Builds a stage's step: its recipe, and the wires to the stages that it reads.

use std::sync::Arc;

use serde_json::Value;
use talweg_core::error::{Error, Result};
use talweg_core::stage::{Companion, REPLICATES};
use talweg_core::yaml::{Location, Node};

use super::build::Pipeline;
use super::recipe::{Recipe, WrittenStage};
use super::step::{Step, TableRef, Wire};

const MAX_CHAIN: usize = 2000;

impl Pipeline<'_> {
    pub(super) fn step(&mut self, name: &str) -> Result<Arc<Step>> {
        if let Some(step) = self.built.get(name) {
            return Ok(step.clone());
        }
        let stages = &self.definition.stages;
        let (name, written) = stages.get_key_value(name).ok_or_else(|| Error::unknown("stage", name, stages.keys()))?;
        self.refuse_cycle(name)?;
        let full_name = format!("{}{name}", self.prefix);
        let own = |error: Error| error.at(&written.node.at).within(format!("stage `{full_name}`"));
        // An error that has a place already is another stage's.
        let placed =
            |error: Error, at: &Location| if error.details().place.is_some() { error } else { own(error.at(at)) };
        self.waiting.push(name);
        let step = match written.node.get("replicates_of") {
            Some(target) => self.gathered(written, target, &full_name).map_err(|error| placed(error, &target.at)),
            None if written.node.get("count").is_some() => {
                let error = Error::input("invalid `count`").cause("only a stage with `replicates_of` has one");
                Err(own(error.hint("remove it").at(written.node.locate(["count"]))))
            }
            None => {
                self.wired(written, &own, &placed).map(|(recipe, inputs)| Step::new(full_name.clone(), recipe, inputs))
            }
        };
        self.waiting.pop();
        let step = Arc::new(step?);
        self.built.insert(name, step.clone());
        Ok(step)
    }

    fn wired(
        &mut self,
        written: &WrittenStage,
        own: &dyn Fn(Error) -> Error,
        placed: &dyn Fn(Error, &Location) -> Error,
    ) -> Result<(Arc<Recipe>, Vec<Wire>)> {
        let edits = self.edits.iter().filter(|edit| written.takes(edit)).cloned().collect();
        let recipe = Recipe::of(written, &self.params, edits, &self.changes, self.seed, self.context).map_err(own)?;
        let mut inputs = Vec::new();
        let mut replicates = None;
        for (name, reference, at) in self.wanted_inputs(&written.node, &recipe).map_err(own)? {
            let table = self.table(&reference).map_err(|error| placed(error, &at))?;
            if recipe.kind.takes_replicates && name == recipe.kind.inputs[0].name {
                let table = self.replicated(&reference, |replicator| replicator.compared(table.output));
                let table = table.map_err(|error| placed(error, &at))?;
                replicates = Some(Wire { name: REPLICATES.to_owned(), table, at: at.clone() });
            }
            inputs.push(Wire { name, table, at });
        }
        let replicates = replicates.filter(|_| inputs.iter().all(|wire| wire.name != REPLICATES));
        inputs.extend(self.companion(&recipe, &inputs)?.into_iter().chain(replicates));
        Ok((recipe, inputs))
    }

    /// The input that a stage's kind asks for beside another, unless it is wired already.
    fn companion(&self, recipe: &Recipe, inputs: &[Wire]) -> Result<Option<Wire>> {
        let asked: Vec<Companion> = recipe.repeats.iter().filter_map(|stage| stage.companion()).collect();
        let Some(&Companion { port, beside, key, .. }) = asked.first() else { return Ok(None) };
        let Some(Wire { table, at, .. }) = inputs.iter().find(|wire| wire.name == beside) else { return Ok(None) };
        let maker = &table.step;
        let output = maker.recipe.kind.outputs.iter().position(|output| output.name == port);
        let Some(output) = output.filter(|_| inputs.iter().all(|wire| wire.name != port)) else { return Ok(None) };
        let values: Vec<f64> = asked.iter().flat_map(|companion| companion.values.clone()).collect();
        let has_key = maker.recipe.with.get(key).is_some_and(|given| !given.is_null());
        let step = match values.is_empty() || has_key || maker.replication.is_some() {
            true => maker.clone(),
            false => self.variant(maker, &[(key, values.into())])?,
        };
        Ok(Some(Wire { name: port.to_owned(), table: TableRef { step, output }, at: at.clone() }))
    }

    /// A step again, on the same inputs and random numbers, with other values for some keys of its `with`.
    pub fn variant(&self, model: &Step, changes: &[(&str, Value)]) -> Result<Arc<Step>> {
        let told: Vec<String> = changes.iter().map(|(key, value)| format!("{key}: {value}")).collect();
        let name = format!("{} ({})", model.name, told.join(", "));
        let recipe =
            model.recipe.changed(changes, self.context).map_err(|error| error.within(format!("stage `{name}`")))?;
        Ok(Arc::new(Step::new(name, recipe, model.inputs.clone()).repeating(model)))
    }

    fn refuse_cycle(&self, name: &str) -> Result<()> {
        if let Some(start) = self.waiting.iter().position(|waiting| *waiting == name) {
            return Err(Error::input("the stages form a cycle")
                .cause(format!("each reads the next: {} -> {name}", self.waiting[start..].join(" -> ")))
                .hint("remove one of these inputs"));
        }
        if self.waiting.len() >= MAX_CHAIN {
            return Err(Error::input("the chain of stages is too long")
                .cause(format!("the limit is {MAX_CHAIN} stages, each reading the next"))
                .hint("merge some of them"));
        }
        Ok(())
    }

    /// Each input's name, the table that it asks for, and where. An input set to nothing is left unwired.
    fn wanted_inputs(&self, node: &Node, recipe: &Recipe) -> Result<Vec<(String, String, Location)>> {
        let kind = recipe.kind;
        let mut wanted = Vec::new();
        for entry in node.entries_of("inputs")? {
            if !kind.open_inputs && kind.inputs.iter().all(|port| port.name != &*entry.key) {
                return Err(Error::unknown("input", &entry.key, kind.inputs.iter().map(|port| port.name)).at(&entry.at));
            }
            let reference = self.params.fill(&entry.value)?;
            if !reference.is_null() {
                wanted.push((entry.key.to_string(), reference.as_text()?.to_owned(), reference.at));
            }
        }
        match kind.inputs.iter().find(|port| !port.optional && wanted.iter().all(|(name, ..)| name != port.name)) {
            Some(port) => Err(Error::input(format!("the input `{}` is missing", port.name))
                .cause(format!("a `{}` stage needs it", kind.name))
                .hint(format!("add `{}: STAGE` under `inputs`", port.name))
                .at(node.locate(["inputs"]))),
            None => Ok(wanted),
        }
    }
}
