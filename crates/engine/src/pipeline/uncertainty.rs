//! A pipeline's keys `replicates` and `uncertain`, and the copies of it that hold each replicate's values.

use rayon::prelude::*;
use talweg_core::error::{Error, Result};
use talweg_core::stage::REPLICATES;
use talweg_core::yaml::Node;

use super::build::Pipeline;
use super::doubt::Doubt;
use super::edit;
use super::overrides::Settable;
use super::recipe::WrittenStage;
use super::replicates::{Replicator, Scheme};
use super::step::Step;

impl Pipeline<'_> {
    /// A stage that is the replicates of another.
    pub(super) fn gathered(&mut self, written: &WrittenStage, target: &Node, name: &str) -> Result<Step> {
        written.node.only_keys(&["replicates_of", "count"])?;
        let count = written.node.get("count").map(|count| self.params.fill(count)?.parse()).transpose()?;
        self.replicated(target.as_text()?, |replicator| replicator.gathered(name.to_owned(), count))
    }

    pub(super) fn replicated<T>(
        &mut self,
        reference: &str,
        build: impl FnOnce(&Replicator<'_>) -> Result<T>,
    ) -> Result<T> {
        let target = self.table(reference)?.step;
        let scheme = self.scheme()?;
        if self.drawn.is_none() {
            let doubts = self.doubts()?;
            let draw = |replicate: usize| {
                let mut overrides = self.overrides.clone();
                overrides.values.extend(doubts.iter().map(|doubt| doubt.draw(self.seed, replicate)));
                let mut pipeline = Self::new(self.definition, self.context, &overrides)?;
                pipeline.prefix.clone_from(&self.prefix);
                Ok(pipeline)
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
}
