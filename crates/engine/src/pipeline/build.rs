//! A pipeline with its parameters settled. It builds each stage, and those above it, on demand.

use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use talweg_core::error::{Error, Result};
use talweg_core::stage::REPLICATES;
use talweg_core::yaml::{Location, Node, Scope};

use super::context::Context;
use super::definition::Definition;
use super::edit::{self, Edit};
use super::overrides::Overrides;
use super::recipe::Changes;
use super::step::{Step, TableRef};

/// `wiring.rs` and `uncertainty.rs` add the methods that build its steps.
pub struct Pipeline<'a> {
    pub(super) definition: &'a Definition,
    pub(super) context: &'a Context,
    /// Put before each stage's name: `claret/`.
    pub(super) prefix: String,
    pub params: Scope,
    pub seed: u64,
    pub(super) overrides: Overrides,
    pub(super) edits: Vec<Edit>,
    pub(super) changes: Changes,
    /// This pipeline with the uncertain values of each replicate, once they are needed.
    pub(super) drawn: Option<Vec<Pipeline<'a>>>,
    used: HashMap<&'a str, Pipeline<'a>>,
    pub(super) built: HashMap<&'a str, Arc<Step>>,
    /// The stages being built, each waiting for the next.
    pub(super) waiting: Vec<&'a str>,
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
        let changes = overrides.values.iter().filter(|(name, _)| params.get(edit::head(name)).is_none());
        let changes = changes.cloned().collect();
        let params = params.watched();
        let own_seed = definition.seed(&params);
        let seed = overrides.seed.map_or(own_seed, Ok)?;
        Ok(Self {
            definition,
            context,
            prefix: String::new(),
            params,
            seed,
            overrides: overrides.clone(),
            edits,
            changes,
            drawn: None,
            used: HashMap::new(),
            built: HashMap::new(),
            waiting: Vec::new(),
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
            // The stages that a fit runs are not built here.
            _ if self.built.values().any(|step| step.recipe.kind.runs_trials) => true,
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

    /// Those that it uses, directly or not, each with the start of its names, such as `claret/`.
    pub fn all_used(&self) -> Vec<(&str, &Self)> {
        let direct = self.definition.used.keys().filter_map(|name| self.used.get(&**name));
        direct.flat_map(|used| [(used.prefix.as_str(), used)].into_iter().chain(used.all_used())).collect()
    }

    pub(super) fn used(&mut self, name: &str) -> Result<&mut Self> {
        let all = &self.definition.used;
        let (name, used) = all.get_key_value(name).ok_or_else(|| Error::unknown("used pipeline", name, all.keys()))?;
        let vacant = match self.used.entry(name) {
            Entry::Occupied(found) => return Ok(found.into_mut()),
            Entry::Vacant(vacant) => vacant,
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
}
