//! Builds the steps that repeat a part of a study in each replicate.
//!
//! Each stage that depends on a source of uncertainty gets a twin, which runs it in every replicate. The twins are
//! steps like any other, so a new price reruns none of their simulations.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use schemars::JsonSchema;
use serde::Deserialize;
use talweg_core::error::{Error, Result};
use talweg_core::quantity::Count;
use talweg_core::stage::{Sample, Source};

use super::context::Context;
use super::recipe::Recipe;
use super::replication::{Replication, Role};
use super::step::{Step, TableRef, Wire};

const DEFAULT_COUNT: usize = 200;
/// The sets that show each source's share have a quarter as many, but at least this.
const FEWEST_FOR_SHARES: usize = 20;

/// The key `replicates`.
#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Scheme {
    /// How many times the study is repeated. Default: 200.
    count: Option<Count<10_000>>,
    /// The scenarios of each. Default: a tenth of the base run's, and at least 50.
    scenarios: Option<Count<10_000_000>>,
    /// The histories of each. Default: a tenth of the base run's, and at least 200.
    histories: Option<Count<1_000_000_000>>,
    /// Stages whose scenarios are drawn from the base run's own, which saves simulating new ones. That holds only while
    /// no record and no doubt acts on them.
    pub pool: Vec<String>,
    /// The name of the column that numbers the replicates in a `replicates_of` stage. Default: `replicate`.
    column: Option<String>,
}

impl Scheme {
    pub fn count(&self) -> usize {
        self.count.map_or(DEFAULT_COUNT, Count::get)
    }

    fn size(&self, sample: Sample, base: usize) -> usize {
        let tenth = |fewest: usize| base.div_ceil(10).max(fewest).min(base);
        match sample {
            Sample::Scenarios => self.scenarios.map_or(tenth(50), Count::get),
            Sample::Histories => self.histories.map_or(tenth(200), Count::get),
        }
    }
}

fn source_of(sample: Sample) -> Source {
    if sample == Sample::Histories { Source::Histories } else { Source::Scenarios }
}

/// The number of scenarios or histories that a stage asks for.
fn sample_of(recipe: &Recipe) -> Option<(Sample, usize)> {
    let sample = recipe.kind.sample?;
    Some((sample, recipe.with.get(sample.key())?.parse().ok()?))
}

/// A step of the base run, above the target.
struct Member {
    step: Arc<Step>,
    /// Those that act on it, or on a step above it.
    sources: BTreeSet<Source>,
    /// One for each replicate, if it reads an uncertain value.
    drawn: Vec<Arc<Recipe>>,
    fits_record: bool,
    /// For each output, whether a step on the way to the target reads it.
    is_read: Vec<bool>,
}

pub struct Replicator<'a> {
    scheme: &'a Scheme,
    context: &'a Context,
    seed: u64,
    /// Each after its inputs, and the target last.
    members: Vec<Member>,
}

impl<'a> Replicator<'a> {
    /// `drawn` is the target with the uncertain values of each replicate, or nothing if there are none.
    pub fn new(
        scheme: &'a Scheme,
        context: &'a Context,
        seed: u64,
        target: &Arc<Step>,
        drawn: &[Arc<Step>],
    ) -> Result<Self> {
        let order = Step::in_order([target], |step| &step.name);
        let drawn: Vec<_> = drawn.iter().map(|target| Step::in_order([target], |step| &step.name)).collect();
        if order.iter().any(|step| step.replication.is_some()) {
            let error =
                Error::input("replicates cannot be replicated").cause(format!("`{}` rests on replicates", target.name));
            return Err(error.hint("name a stage above them"));
        }
        if drawn.iter().any(|own| own.len() != order.len()) {
            let error = Error::input("an uncertain value changes which stages run")
                .cause("every replicate needs the same stages");
            return Err(
                error.hint("sweep that value instead; for a discount rate, give the simulation `discount_rates`")
            );
        }
        let mut members: Vec<Member> = Vec::new();
        for (index, &step) in order.iter().enumerate() {
            let kind = step.recipe.kind;
            let mut sources = BTreeSet::new();
            for wire in &step.inputs {
                let input = members.iter_mut().find(|member| member.step.name == wire.table.step.name);
                let input = input.ok_or_else(|| Error::internal(format!("`{}` is not in order", step.name)))?;
                input.is_read[wire.table.output] = true;
                sources.extend(&input.sources);
            }
            // What a simulation has given is no record.
            let fits_record =
                kind.fits_record && !sources.contains(&Source::Scenarios) && !sources.contains(&Source::Histories);
            let mut recipes: Vec<_> = drawn.iter().map(|own| own[index].recipe.clone()).collect();
            if recipes.iter().all(|recipe| recipe.hash == step.recipe.hash) {
                recipes.clear();
            }
            sources.extend(kind.draws.then(|| kind.sample.map_or(Source::Scenarios, source_of)));
            sources.extend(fits_record.then_some(Source::Record));
            sources.extend((!recipes.is_empty()).then_some(Source::Doubts));
            let is_read = vec![index + 1 == order.len(); kind.outputs.len()];
            members.push(Member { step: step.clone(), sources, drawn: recipes, fits_record, is_read });
        }
        Ok(Self { scheme, context, seed, members })
    }

    fn target(&self) -> &Member {
        &self.members[self.members.len() - 1]
    }

    fn replication(&self, count: usize, kept: Vec<bool>, role: Role) -> Option<Replication> {
        Some(Replication { count, column: self.scheme.column.clone().unwrap_or("replicate".to_owned()), kept, role })
    }

    /// Every table of the target, in each replicate, or in the first `count` of them.
    pub fn gathered(&self, name: String, count: Option<Count<10_000>>) -> Result<Step> {
        let count = count.map_or(usize::MAX, Count::get).min(self.scheme.count());
        let Member { step, sources, .. } = self.target();
        let Some(&up_to) = sources.last() else {
            let cause = format!("no record, random number or `uncertain` value acts on `{}`", step.name);
            return Err(Error::input("every replicate would be the same").cause(cause).hint("name a later stage"));
        };
        let twin = self.twin(up_to, count)?;
        let replication = self.replication(count, vec![true; step.recipe.kind.outputs.len()], Role::Gather);
        Ok(Step::replicated(name, step.recipe.clone(), own_outputs(&twin, |_| true), replication))
    }

    /// One table of the target, with each source switched on in turn.
    pub fn compared(&self, output: usize) -> Result<TableRef> {
        let Member { step, sources, .. } = self.target();
        let count = self.scheme.count();
        let mut inputs = Vec::new();
        let mut size_ratios = Vec::new();
        for &source in sources {
            let count =
                if Some(&source) == sources.last() { count } else { (count / 4).max(FEWEST_FOR_SHARES).min(count) };
            let table = TableRef { step: self.twin(source, count)?, output };
            inputs.push(Wire { name: source.name().to_owned(), table, at: step.recipe.at.clone() });
            let sizes = self.sizes().filter(|&(sample, _)| source_of(sample) == source);
            let ratios = sizes.map(|(sample, base)| self.scheme.size(sample, base) as f64 / base as f64);
            size_ratios.push((source, ratios.reduce(f64::max).unwrap_or(1.0)));
        }
        if inputs.is_empty() {
            inputs.push(Wire {
                name: "base".to_owned(),
                table: TableRef { step: step.clone(), output },
                at: step.recipe.at.clone(),
            });
        }
        let kept = (0..step.recipe.kind.outputs.len()).map(|own| own == output).collect();
        let name = format!("{} (spread)", TableRef { step: step.clone(), output }.name().replace('.', " "));
        let replication = self.replication(count, kept, Role::Compare { size_ratios });
        let spread = Step::replicated(name, step.recipe.clone(), inputs, replication).repeating(step);
        Ok(TableRef { step: Arc::new(spread), output })
    }

    fn sizes(&self) -> impl Iterator<Item = (Sample, usize)> {
        self.members
            .iter()
            .filter(|member| member.step.recipe.kind.draws)
            .filter_map(|member| sample_of(&member.step.recipe))
    }

    /// The target in `count` replicates, in which `up_to` and the sources before it are drawn again.
    fn twin(&self, up_to: Source, count: usize) -> Result<Arc<Step>> {
        let mut twins: HashMap<&str, Arc<Step>> = HashMap::new();
        for member in &self.members {
            let Member { step, sources, .. } = member;
            let Some(&last) = sources.range(..=up_to).next_back() else { continue };
            let name = match count == self.scheme.count() && Some(&last) == sources.last() {
                true => format!("{} (replicates)", step.name),
                false => format!("{} ({count} replicates, up to the {})", step.name, last.name()),
            };
            let kind = step.recipe.kind;
            let is_pool = last == Source::Scenarios && self.scheme.pool.contains(&step.name);
            // The tables of scenarios are large, so only those that are read are kept.
            let is_large = kind.draws && !sources.contains(&Source::Histories);
            let kept: Vec<bool> = member.is_read.iter().map(|&is_read| is_read || !is_large).collect();
            let twin = if is_pool {
                let base = self.sizes().filter(|&(sample, _)| sample == Sample::Scenarios).map(|(_, base)| base).max();
                let scenarios = base
                    .map(|base| self.scheme.size(Sample::Scenarios, base))
                    .or(self.scheme.scenarios.map(Count::get));
                let role = Role::Pool { scenarios: scenarios.unwrap_or(0), seed: self.seed };
                let inputs = own_outputs(step, |output| kept[output]);
                Step::replicated(name, step.recipe.clone(), inputs, self.replication(count, kept, role))
            } else {
                let rewired = |wire: &Wire| {
                    let step = twins.get(wire.table.step.name.as_str()).unwrap_or(&wire.table.step).clone();
                    Wire { table: TableRef { step, output: wire.table.output }, ..wire.clone() }
                };
                let thinned = |recipe| self.thinned(recipe, member, up_to);
                let drawn = member.drawn.iter().take(if up_to >= Source::Doubts { count } else { 0 });
                let role = Role::Repeat {
                    recipes: drawn.map(thinned).collect::<Result<_>>()?,
                    record_seed: (member.fits_record && up_to == Source::Record).then_some(self.seed),
                };
                let inputs = step.inputs.iter().map(rewired).collect();
                Step::replicated(name, thinned(&step.recipe)?, inputs, self.replication(count, kept, role))
            };
            twins.insert(&step.name, Arc::new(twin.repeating(step)));
        }
        twins
            .remove(self.target().step.name.as_str())
            .ok_or_else(|| Error::internal("the target has no twin".to_owned()))
    }

    /// With the replicate's number of scenarios or histories, if they are drawn again.
    fn thinned(&self, recipe: &Arc<Recipe>, member: &Member, up_to: Source) -> Result<Arc<Recipe>> {
        let is_drawn =
            |&(sample, _): &(Sample, usize)| source_of(sample) <= up_to && member.sources.contains(&source_of(sample));
        match sample_of(recipe).filter(is_drawn) {
            Some((sample, base)) => {
                recipe.changed(&[(sample.key(), self.scheme.size(sample, base).into())], self.context)
            }
            None => Ok(recipe.clone()),
        }
    }
}

/// Wires from some outputs of a step, each under its own name.
fn own_outputs(step: &Arc<Step>, is_wanted: impl Fn(usize) -> bool) -> Vec<Wire> {
    let wire = |table: TableRef| Wire {
        name: step.recipe.kind.outputs[table.output].name.to_owned(),
        table,
        at: step.recipe.at.clone(),
    };
    step.tables().filter(|table| is_wanted(table.output)).map(wire).collect()
}
