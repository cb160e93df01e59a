//! A stage wired to the stages that it reads.

use std::collections::HashSet;
use std::sync::Arc;

use talweg_core::yaml::Location;

use super::recipe::Recipe;
use super::replication::Replication;
use crate::store::Hash;

pub struct Step {
    /// With the names of the pipelines that lead to it: `claret/events`.
    pub name: String,
    pub recipe: Arc<Recipe>,
    /// Sorted by name, so that their order in the file changes nothing.
    pub inputs: Vec<Wire>,
    /// Equal for two steps that are bound to give the same result.
    pub identity: Hash,
    /// False if this step, or one above it, may give another result when it is forced to run again.
    pub is_pure: bool,
    /// For a step that stands for a stage in many replicates.
    pub replication: Option<Replication>,
    /// For a step that no file names: the stage that it runs again, in replicates or with other keys.
    pub repeats: Option<String>,
    /// Of all but the inputs.
    pub hash: Hash,
}

#[derive(Clone)]
pub struct Wire {
    pub name: String,
    pub table: TableRef,
    pub at: Location,
}

/// One output of a step.
#[derive(Clone)]
pub struct TableRef {
    pub step: Arc<Step>,
    pub output: usize,
}

impl TableRef {
    /// `STAGE`, or `STAGE.OUTPUT` where the stage has several.
    pub fn name(&self) -> String {
        match self.step.recipe.kind.outputs {
            [_] => self.step.name.clone(),
            outputs => format!("{}.{}", self.step.name, outputs[self.output].name),
        }
    }
}

impl Step {
    pub(super) fn new(name: String, recipe: Arc<Recipe>, inputs: Vec<Wire>) -> Self {
        Self::replicated(name, recipe, inputs, None)
    }

    pub(super) fn replicated(
        name: String,
        recipe: Arc<Recipe>,
        mut inputs: Vec<Wire>,
        replication: Option<Replication>,
    ) -> Self {
        let hash = replication.as_ref().map_or(recipe.hash, |replication| Hash::of_value(&(recipe.hash, replication)));
        inputs.sort_by(|a, b| a.name.cmp(&b.name));
        let wiring: Vec<_> =
            inputs.iter().map(|wire| (&wire.name, wire.table.step.identity, wire.table.output)).collect();
        let identity = Hash::of_value(&(hash, wiring));
        let is_pure = recipe.kind.pure && inputs.iter().all(|wire| wire.table.step.is_pure);
        Self { name, recipe, inputs, identity, is_pure, replication, repeats: None, hash }
    }

    /// Marks this step as a repeat of the stage that `model` is, or that `model` repeats.
    pub(super) fn repeating(self, model: &Self) -> Self {
        Self { repeats: Some(model.repeats.as_ref().unwrap_or(&model.name).clone()), ..self }
    }

    /// The cache key, given the hash of each input's table.
    pub fn key(&self, tables: impl IntoIterator<Item = Hash>) -> Hash {
        let inputs: Vec<_> = self.inputs.iter().map(|wire| &wire.name).zip(tables).collect();
        Hash::of_value(&(self.hash, inputs))
    }

    pub fn tables(self: &Arc<Self>) -> impl Iterator<Item = TableRef> {
        (0..self.recipe.kind.outputs.len()).map(|output| TableRef { step: self.clone(), output })
    }

    /// The targets and all that they read, each after its inputs. Of steps with one `key`, the first.
    pub fn in_order<'a, K: Eq + std::hash::Hash>(
        targets: impl IntoIterator<Item = &'a Arc<Self>>,
        key: impl Fn(&'a Self) -> K,
    ) -> Vec<&'a Arc<Self>> {
        let (mut order, mut seen) = (Vec::new(), HashSet::new());
        for target in targets {
            let mut stack = vec![(target, false)];
            while let Some((step, ready)) = stack.pop() {
                if ready {
                    order.push(step);
                } else if seen.insert(key(step)) {
                    stack.push((step, true));
                    stack.extend(step.inputs.iter().rev().map(|wire| (&wire.table.step, false)));
                }
            }
        }
        order
    }
}
