//! A probable slip, which does not stop a run.

use std::collections::HashSet;

use talweg_core::error::{Error, nearest};
use talweg_core::yaml::Node;

use super::place::place;
use crate::pipeline::{Pipeline, Step};
use crate::store::StageRecord;

#[derive(Clone, Debug)]
pub struct Warning {
    /// `None` if it is about the pipeline as a whole.
    pub stage: Option<String>,
    /// Its place, problem, cause and hint. `--strict` makes it the run's error.
    pub doubt: Error,
}

impl Warning {
    /// Call it when every stage and the report have been built.
    pub fn of_unused_params(pipeline: &Pipeline<'_>) -> Vec<Self> {
        let read = pipeline.params_read();
        let unused = pipeline.params.iter().filter(|(name, _)| !read.contains(*name) && pipeline.declares(name));
        let warning = |(name, value): (&str, &Node)| {
            let hint = match nearest(name, &read.iter().collect::<Vec<_>>()) {
                Some(near) => format!("did you mean `{near}`? If not, write `${name}` in a stage, or remove it"),
                None => format!("write `${name}` under the `with` of the stage that it is for, or remove it"),
            };
            let doubt = Error::input(format!("nothing uses the parameter `{name}`"))
                .cause("no stage reads it, so its value changes no result");
            Self { stage: None, doubt: doubt.hint(hint).at(&value.at) }
        };
        unused.map(warning).collect()
    }

    /// One slip is told once, though several stages meet it.
    pub fn distinct(warnings: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut seen = HashSet::new();
        let is_new = |Self { doubt, .. }: &Self| {
            let details = doubt.details();
            // The stage and its group stand before the words, and remarks in brackets after them.
            let words =
                |text: &str| text.split(" (and ").next().and_then(|text| text.rsplit(": ").next()).map(str::to_owned);
            let cause = details.cause.as_deref().and_then(|cause| cause.split(" (").next()).map(str::to_owned);
            let file = details
                .place
                .as_deref()
                .and_then(|place| place.split(':').next())
                .filter(|file| !file.ends_with(".yaml"));
            seen.insert((file.map(str::to_owned), words(&details.problem), cause))
        };
        warnings.into_iter().filter(is_new).collect()
    }

    /// Those of a step's parameters, then those stored with its result.
    pub fn of(step: &Step, record: Option<&StageRecord>) -> Vec<Self> {
        let stored = record.iter().flat_map(|record| &record.warnings);
        let mut doubts: Vec<Error> = Vec::new();
        for doubt in step.recipe.warnings.iter().filter(|_| step.replication.is_none()).chain(stored) {
            if !doubts.contains(doubt) {
                doubts.push(doubt.clone());
            }
        }
        doubts.into_iter().map(|doubt| Self { stage: Some(step.name.clone()), doubt: place(doubt, step) }).collect()
    }
}
