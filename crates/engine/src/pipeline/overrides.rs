//! Changes to a pipeline's parameters and seed, from the command line or a sweep.

use talweg_core::error::{Error, Result};
use talweg_core::yaml::{self, Location, Node, Scope};

#[derive(Clone, Debug, Default)]
pub struct Overrides {
    /// A parameter or an element of one, and its value. A later one wins.
    pub values: Vec<(String, Node)>,
    pub seed: Option<u64>,
    /// Each `--set` that is among the values, as it was typed.
    pub assignments: Vec<String>,
}

impl Overrides {
    /// From `--set NAME=VALUE`, where the value is YAML, and `--seed`.
    pub fn parse(params: &Scope, assignments: &[String], seed: Option<u64>) -> Result<Self> {
        let mut overrides = Self { seed, ..Self::default() };
        assignments.iter().try_for_each(|assignment| overrides.set(params, assignment))?;
        Ok(overrides)
    }

    pub fn set(&mut self, params: &Scope, assignment: &str) -> Result<()> {
        let flag = format!("--set {assignment}");
        let (name, value) =
            assignment.split_once('=').filter(|(_, value)| !value.trim().is_empty()).ok_or_else(|| {
                Error::input("no value is given")
                    .at(&flag)
                    .cause("the form is NAME=VALUE")
                    .hint("add `=` and the value")
            })?;
        let at = Self::location(params, name.trim(), &flag)?;
        self.values.push((name.trim().to_owned(), yaml::parse(value, &at)?));
        self.assignments.push(assignment.to_owned());
        Ok(())
    }

    /// The line of the parameter that `flag` replaces, which must exist.
    pub fn location(params: &Scope, name: &str, flag: &str) -> Result<Location> {
        let whole = params.lookup(name.split('.').next().unwrap_or_default()).map_err(|error| error.at(flag))?;
        Ok(Location { flag: Some(flag.into()), ..whole.at.clone() })
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty() && self.seed.is_none()
    }

    pub fn apply(&self, params: &mut Scope) -> Result<()> {
        self.values
            .iter()
            .try_for_each(|(path, value)| params.set(path, value.clone()).map_err(|error| error.at(&value.at)))
    }
}
