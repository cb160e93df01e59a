//! Changes to a pipeline's parameters, stages and seed, from the command line or a sweep.

use talweg_core::error::{Error, Result};
use talweg_core::yaml::{self, Location, Node};

#[derive(Clone, Debug, Default)]
pub struct Overrides {
    /// What is changed, as `--set` names it, and its value. A later one wins.
    pub values: Vec<(String, Node)>,
    pub seed: Option<u64>,
    /// Each `--set` that is among the values, as it was typed.
    pub assignments: Vec<String>,
}

/// Knows what can be changed in a pipeline.
pub trait Settable {
    /// The line of what `name` stands for, which must exist, with the flag that changes it.
    fn location(&self, name: &str, flag: &str) -> Result<Location>;
}

impl Overrides {
    /// From `--set NAME=VALUE`, where the value is YAML, and `--seed`.
    pub fn parse(pipeline: &dyn Settable, assignments: &[String], seed: Option<u64>) -> Result<Self> {
        let mut overrides = Self { seed, ..Self::default() };
        assignments.iter().try_for_each(|assignment| overrides.set(pipeline, assignment))?;
        Ok(overrides)
    }

    pub fn set(&mut self, pipeline: &dyn Settable, assignment: &str) -> Result<()> {
        let flag = format!("--set {assignment}");
        let (name, value) =
            assignment.split_once('=').filter(|(_, value)| !value.trim().is_empty()).ok_or_else(|| {
                Error::input("no value is given")
                    .at(&flag)
                    .cause("the form is NAME=VALUE")
                    .hint("add `=` and the value")
            })?;
        let at = pipeline.location(name.trim(), &flag)?;
        self.values.push((name.trim().to_owned(), yaml::parse(value, &at)?));
        self.assignments.push(assignment.to_owned());
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty() && self.seed.is_none()
    }

    /// Whether `name`, a part of it, or a whole that holds it, is changed.
    pub fn touches(&self, name: &str) -> bool {
        self.values.iter().any(|(own, _)| overlap(own, name))
    }
}

/// Whether two names stand for the same value, or one for a part of the other.
pub fn overlap(a: &str, b: &str) -> bool {
    let holds = |outer: &str, inner: &str| {
        inner.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    };
    holds(a, b) || holds(b, a)
}
