//! A pipeline with its parameters settled. It builds each stage, and those above it, on demand.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use serde_json::Value;
use talweg_core::error::{Error, Result};
use talweg_core::stage::Companion;
use talweg_core::yaml::{Location, Node, Scope};

use super::context::Context;
use super::definition::Definition;
use super::overrides::Overrides;
use super::recipe::Recipe;
use super::step::{Step, TableRef, Wire};

const MAX_CHAIN: usize = 2000;

pub struct Pipeline<'a> {
    definition: &'a Definition,
    context: &'a Context,
    /// Put before each stage's name: `claret/`.
    prefix: String,
    pub params: Scope,
    pub seed: u64,
    /// `--seed` reaches the pipelines that this one uses.
    forced_seed: Option<u64>,
    used: HashMap<&'a str, Pipeline<'a>>,
    built: HashMap<&'a str, Arc<Step>>,
    /// The stages being built, each waiting for the next.
    waiting: Vec<&'a str>,
}

impl<'a> Pipeline<'a> {
    pub(super) fn new(definition: &'a Definition, context: &'a Context, overrides: &Overrides) -> Result<Self> {
        let mut params = definition.params.clone();
        overrides.apply(&mut params)?;
        let params = params.watched();
        let own_seed = definition.seed(&params);
        let seed = overrides.seed.map_or(own_seed, Ok)?;
        let (used, built, waiting) = Default::default();
        Ok(Self {
            definition,
            context,
            prefix: String::new(),
            params,
            seed,
            forced_seed: overrides.seed,
            used,
            built,
            waiting,
        })
    }

    /// Every stage of this pipeline, in the order written.
    pub fn stages(&mut self) -> Result<Vec<Arc<Step>>> {
        let definition = self.definition;
        for name in definition.used.keys() {
            self.used(name)?;
        }
        definition.stages.keys().map(|name| self.step(name)).collect()
    }

    /// `STAGE` or `STAGE.OUTPUT`, after `NAME/` if the stage is in a pipeline that this one uses.
    pub fn table(&mut self, reference: &str) -> Result<TableRef> {
        if let Some((name, rest)) = reference.split_once('/') {
            return self.used(name)?.table(rest);
        }
        let (stage, output) =
            reference.split_once('.').map_or((reference, None), |(stage, output)| (stage, Some(output)));
        let step = self.step(stage)?;
        let names = step.recipe.kind.outputs.iter().map(|port| port.name);
        let output = match output {
            Some(output) if !(output == stage && names.len() == 1) => {
                (names.clone().position(|name| name == output))
                    .ok_or_else(|| Error::unknown("output", output, names).within(format!("stage `{stage}`")))?
            }
            _ => 0,
        };
        Ok(TableRef { step, output })
    }

    /// The `report` that the pipeline declares, with its parameters filled in.
    pub fn report(&self) -> Result<Option<Node>> {
        self.definition.report.as_ref().map(|node| self.params.fill(node)).transpose()
    }

    /// Whether the main file or a flag gives this parameter. An included file may offer more than is needed.
    pub fn declares(&self, name: &str) -> bool {
        self.params.get(name).is_some_and(|value| value.at.flag.is_some() || *value.at.source == self.definition.source)
    }

    /// Where the pipeline starts.
    pub fn start(&self) -> Location {
        Location::start_of(Arc::new(self.definition.source.clone()))
    }

    /// The parameters read by all that has been built so far.
    pub fn params_read(&self) -> BTreeSet<String> {
        let by_stages = self.built.values().flat_map(|step| step.recipe.params.keys().cloned());
        self.params.names_read().iter().map(|name| name.to_string()).chain(by_stages).collect()
    }

    fn used(&mut self, name: &str) -> Result<&mut Self> {
        let all = &self.definition.used;
        let (name, used) = all.get_key_value(name).ok_or_else(|| Error::unknown("used pipeline", name, all.keys()))?;
        let vacant = match self.used.entry(name) {
            std::collections::hash_map::Entry::Occupied(found) => return Ok(found.into_mut()),
            std::collections::hash_map::Entry::Vacant(vacant) => vacant,
        };
        let mut overrides = Overrides { seed: self.forced_seed, ..Overrides::default() };
        for shared in &used.share {
            let name = shared.as_text()?;
            overrides
                .values
                .push((name.to_owned(), self.params.lookup(name).map_err(|error| error.at(&shared.at))?.clone()));
        }
        for entry in used.params.as_ref().map_or(Ok(&[][..]), Node::entries)? {
            overrides.values.push((entry.key.to_string(), self.params.fill(&entry.value)?));
        }
        let pipeline = Self::new(&used.definition, self.context, &overrides)
            .map_err(|error| error.within(format!("`use` of `{name}`")))?;
        Ok(vacant.insert(Self { prefix: format!("{}{name}/", self.prefix), ..pipeline }))
    }

    fn step(&mut self, name: &str) -> Result<Arc<Step>> {
        if let Some(step) = self.built.get(name) {
            return Ok(step.clone());
        }
        let stages = &self.definition.stages;
        let (name, written) = stages.get_key_value(name).ok_or_else(|| Error::unknown("stage", name, stages.keys()))?;
        self.refuse_cycle(name)?;
        let full_name = format!("{}{name}", self.prefix);
        let own = |error: Error| error.at(&written.node.at).within(format!("stage `{full_name}`"));
        let recipe = Recipe::of(written, &self.params, self.seed, self.context).map_err(own)?;
        let wanted = self.wanted_inputs(&written.node, &recipe).map_err(own)?;

        self.waiting.push(name);
        let references: Vec<String> = wanted.iter().map(|(_, reference, _)| reference.clone()).collect();
        let wire = |(input, reference, at): (String, String, Location)| {
            // An error that has a place already is another stage's.
            let placed = |error: Error| if error.details().place.is_some() { error } else { own(error.at(&at)) };
            Ok(Wire { name: input, table: self.table(&reference).map_err(placed)?, at })
        };
        let inputs = wanted.into_iter().map(wire).collect::<Result<Vec<_>>>();
        self.waiting.pop();
        let mut inputs = inputs?;
        inputs.extend(self.companion(&recipe, &inputs, &references)?);
        let step = Arc::new(Step::new(full_name, recipe, inputs));
        self.built.insert(name, step.clone());
        Ok(step)
    }

    /// The input that a stage's kind asks for beside another, unless it is wired already. `references` follows `inputs`.
    fn companion(&mut self, recipe: &Recipe, inputs: &[Wire], references: &[String]) -> Result<Option<Wire>> {
        let asked: Vec<Companion> = recipe.repeats.iter().filter_map(|stage| stage.companion()).collect();
        let Some(&Companion { port, beside, key, .. }) = asked.first() else { return Ok(None) };
        let Some(index) = inputs.iter().position(|wire| wire.name == beside) else { return Ok(None) };
        let maker = &inputs[index].table.step;
        let output = maker.recipe.kind.outputs.iter().position(|output| output.name == port);
        let Some(output) = output.filter(|_| inputs.iter().all(|wire| wire.name != port)) else { return Ok(None) };
        let values: Vec<f64> = asked.iter().flat_map(|companion| companion.values.clone()).collect();
        let step = match values.is_empty() || maker.recipe.with.get(key).is_some_and(|given| !given.is_null()) {
            true => maker.clone(),
            false => self.variant(&references[index], &[(key, values.into())])?,
        };
        Ok(Some(Wire { name: port.to_owned(), table: TableRef { step, output }, at: inputs[index].at.clone() }))
    }

    /// The stage of a table again, on the same inputs and random numbers, with other values for some keys of its `with`.
    pub fn variant(&mut self, reference: &str, changes: &[(&str, Value)]) -> Result<Arc<Step>> {
        if let Some((name, rest)) = reference.split_once('/') {
            return self.used(name)?.variant(rest, changes);
        }
        let name = reference.split('.').next().unwrap_or(reference);
        let model = self.step(name)?;
        let mut written = self.definition.stages[name].fresh();
        let mut told = Vec::new();
        for (key, value) in changes {
            written.set(key, Node::from_json(value, &model.recipe.at))?;
            told.push(format!("{key}: {value}"));
        }
        let name = format!("{} ({})", model.name, told.join(", "));
        let recipe = Recipe::of(&written, &self.params, self.seed, self.context)
            .map_err(|error| error.at(&written.node.at).within(format!("stage `{name}`")))?;
        Ok(Arc::new(Step::new(name, recipe, model.inputs.clone())))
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
