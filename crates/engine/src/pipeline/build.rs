//! A pipeline with its parameters settled. It builds each stage, and those above it, on demand.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use rayon::prelude::*;
use serde_json::Value;
use talweg_core::error::{Error, Result};
use talweg_core::stage::{Companion, REPLICATES};
use talweg_core::yaml::{Location, Node, Scope};

use super::context::Context;
use super::definition::Definition;
use super::doubt::Doubt;
use super::edit::{self, Edit};
use super::overrides::{Overrides, Settable};
use super::recipe::{Recipe, Written};
use super::replicates::{Replicator, Scheme};
use super::step::{Step, TableRef, Wire};

const MAX_CHAIN: usize = 2000;

pub struct Pipeline<'a> {
    definition: &'a Definition,
    context: &'a Context,
    /// Put before each stage's name: `claret/`.
    prefix: String,
    pub params: Scope,
    pub seed: u64,
    overrides: Overrides,
    edits: Vec<Edit>,
    /// This pipeline with the uncertain values of each replicate, once they are needed.
    drawn: Option<Vec<Pipeline<'a>>>,
    used: HashMap<&'a str, Pipeline<'a>>,
    built: HashMap<&'a str, Arc<Step>>,
    /// The stages being built, each waiting for the next.
    waiting: Vec<&'a str>,
}

impl<'a> Pipeline<'a> {
    pub(super) fn new(definition: &'a Definition, context: &'a Context, overrides: &Overrides) -> Result<Self> {
        let mut params = definition.params.clone();
        let mut edits = Vec::new();
        for (name, value) in &overrides.values {
            let head = edit::head(name);
            if params.get(head).is_none() && definition.stages.contains_key(head) {
                edits.push(Edit::new(name, value));
            } else if params.get(head).is_some() || !(head.contains('/') || name == REPLICATES) {
                params.set(name, value.clone()).map_err(|error| error.at(&value.at))?;
            }
        }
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
            overrides: overrides.clone(),
            edits,
            drawn: None,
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

    /// Whether anything that has been built so far depends on what `--set` would call `name`.
    pub fn depends_on(&self, name: &str) -> bool {
        let head = edit::head(name);
        match head.split_once('/') {
            _ if self.params.get(head).is_some() => self.params_read().contains(head),
            Some((used, _)) => self.used.get(used).is_some_and(|own| own.depends_on(&name[used.len() + 1..])),
            None if name == REPLICATES => self.drawn.is_some(),
            None => {
                let edit = Edit::new(name, &Node::plain("", &self.start()));
                self.built.keys().any(|stage| self.definition.stages[*stage].takes(&edit))
            }
        }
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
        // `--seed` reaches the pipelines that this one uses.
        let mut overrides = Overrides { seed: self.overrides.seed, ..Overrides::default() };
        for shared in &used.share {
            let name = shared.as_text()?;
            overrides
                .values
                .push((name.to_owned(), self.params.lookup(name).map_err(|error| error.at(&shared.at))?.clone()));
        }
        for entry in used.params.as_ref().map_or(Ok(&[][..]), Node::entries)? {
            overrides.values.push((entry.key.to_string(), self.params.fill(&entry.value)?));
        }
        let within = |(own, value): &(String, Node)| {
            Some((own.strip_prefix(&**name)?.strip_prefix('/')?.to_owned(), value.clone()))
        };
        overrides.values.extend(self.overrides.values.iter().filter_map(within));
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

    /// A stage that is the replicates of another.
    fn gathered(&mut self, written: &Written, target: &Node, name: &str) -> Result<Step> {
        written.node.only_keys(&["replicates_of", "count"])?;
        let count = written.node.get("count").map(|count| self.params.fill(count)?.parse()).transpose()?;
        self.replicated(target.as_text()?, |replicator| replicator.gathered(name.to_owned(), count))
    }

    fn wired(
        &mut self,
        written: &Written,
        own: &dyn Fn(Error) -> Error,
        placed: &dyn Fn(Error, &Location) -> Error,
    ) -> Result<(Arc<Recipe>, Vec<Wire>)> {
        let edits = self.edits.iter().filter(|edit| written.takes(edit)).cloned().collect();
        let recipe = Recipe::of(written, &self.params, edits, self.seed, self.context).map_err(own)?;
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
        Ok(Arc::new(Step::new(name, recipe, model.inputs.clone())))
    }

    fn replicated<T>(&mut self, reference: &str, build: impl FnOnce(&Replicator<'_>) -> Result<T>) -> Result<T> {
        let target = self.table(reference)?.step;
        let scheme = self.scheme()?;
        if self.drawn.is_none() {
            let doubts = self.doubts()?;
            let draw = |replicate: usize| {
                let mut overrides = self.overrides.clone();
                overrides.values.extend(doubts.iter().map(|doubt| doubt.draw(self.seed, replicate)));
                Ok(Self { prefix: self.prefix.clone(), ..Self::new(self.definition, self.context, &overrides)? })
            };
            let count = if doubts.is_empty() { 0 } else { scheme.count() };
            self.drawn = Some((1..=count).map(draw).collect::<Result<_>>()?);
        }
        let step_in = |(index, pipeline): (usize, &mut Self)| {
            let table = pipeline.table(reference).map_err(|error| {
                let error = error.within(format!("with the uncertain values of replicate {}", index + 1));
                error
                    .hint("under `uncertain`, give a law that draws only valid values; `choice` can list whole numbers")
            });
            table.map(|table| table.step)
        };
        let drawn: Vec<Result<_>> =
            self.drawn.get_or_insert_default().par_iter_mut().enumerate().map(step_in).collect();
        let drawn = drawn.into_iter().collect::<Result<Vec<_>>>()?;
        build(&Replicator::new(&scheme, self.context, self.seed, &target, &drawn)?)
    }

    fn scheme(&mut self) -> Result<Scheme> {
        let mut node = self
            .definition
            .replicates
            .as_ref()
            .map_or(Ok(Node::map(Vec::new(), &self.start())), |own| self.params.fill(own))?;
        let is_count = |(name, _): &&(String, Node)| name == REPLICATES && self.params.get(REPLICATES).is_none();
        if let Some((_, count)) = self.overrides.values.iter().rfind(is_count) {
            node = node.edited(&["count".to_owned()], count)?;
        }
        let mut scheme: Scheme = node.parse().map_err(|error| error.within("`replicates`"))?;
        for stage in &mut scheme.pool {
            let (holder, name) = stage.rsplit_once('/').unwrap_or(("", stage));
            let mut holders = holder.split('/').filter(|name| !name.is_empty());
            let definition = holders.try_fold(self.definition, |own, name| Some(&own.used.get(name)?.definition));
            if definition.is_none_or(|own| !own.stages.contains_key(name)) {
                return Err(Error::unknown("stage", stage, self.definition.stages.keys()).at(node.locate(["pool"])));
            }
            *stage = format!("{}{stage}", self.prefix);
        }
        Ok(scheme)
    }

    /// Those of the pipelines that this one uses too. A value that is set for this run is no longer in doubt.
    pub fn doubts(&mut self) -> Result<Vec<Doubt>> {
        let definition = self.definition;
        let mut doubts = Vec::new();
        for (name, entry) in definition.uncertain.iter().filter(|(_, entry)| !entry.value.is_null()) {
            definition.location(name, &entry.at.to_string()).map_err(|error| error.within("`uncertain`"))?;
            let law = self.params.fill(&entry.value)?;
            if !self.overrides.touches(name) && !law.is_null() {
                doubts.push(Doubt::new(name, &law)?);
            }
        }
        for used in definition.used.keys() {
            for mut doubt in self.used(used)?.doubts()? {
                doubt.name = format!("{used}/{}", doubt.name);
                doubts.push(doubt);
            }
        }
        Ok(doubts)
    }

    /// What is probably a slip under `uncertain`. Call it when every stage has been built.
    pub fn check_doubts(&mut self) -> Result<Vec<Error>> {
        let doubts = self.doubts()?;
        let own = doubts.iter().filter(|doubt| !edit::head(&doubt.name).contains('/'));
        if let Some(first) = own.clone().next().filter(|_| self.drawn.is_none()) {
            let warning = Error::input("nothing uses `uncertain`")
                .cause("only replicates draw those values, and no stage has any");
            return Ok(vec![
                warning.hint("add a stage `answer: {uses: answer, inputs: {table: costs}}`").at(&first.at),
            ]);
        }
        let base = |doubt: &Doubt| match self.built.get(edit::head(&doubt.name)) {
            Some(step) if self.params.get(edit::head(&doubt.name)).is_none() => {
                edit::path_of(&doubt.name).iter().try_fold(&step.recipe.with, |node, key| node.get(key))
            }
            _ => self.definition.params.lookup(&doubt.name).ok(),
        };
        Ok(own.filter_map(|doubt| doubt.check(base(doubt)?)).collect())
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
