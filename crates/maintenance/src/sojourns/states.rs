//! The names of a condition scale.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};
use talweg_core::quantity::Invalid;

pub const MAX_STATES: usize = 100;

/// From the best to the worst. A pipeline gives their names, or only how many there are.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<String>")]
pub struct States {
    names: Vec<String>,
    is_named: bool,
}

impl States {
    /// Those of the papers: good, poor, very poor and failed.
    pub const OF_THE_PAPERS: usize = 4;

    /// Known as 1, 2 and so on.
    pub fn numbered(count: usize) -> Self {
        Self { names: (1..=count).map(|number| number.to_string()).collect(), is_named: false }
    }

    pub fn count(&self) -> usize {
        self.names.len()
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn is_named(&self) -> bool {
        self.is_named
    }

    /// For a message: "state 3", or "state `poor`". States count from zero.
    pub fn describe(&self, state: usize) -> String {
        let name = &self.names[state];
        if self.is_named { format!("state `{name}`") } else { format!("state {name}") }
    }
}

impl TryFrom<Vec<String>> for States {
    type Error = Invalid;

    fn try_from(names: Vec<String>) -> Result<Self, Invalid> {
        let number = if let [only] = &names[..] { only.parse().ok() } else { None };
        let count = number.unwrap_or(names.len());
        if !(2..=MAX_STATES).contains(&count) {
            let hint = format!("list 2 to {MAX_STATES} names, from the best state to the worst, or give their number");
            return Err(Invalid::new(format!("a scale cannot have {count} state(s)"), hint));
        }
        let is_repeated = |index: &usize| names[..*index].iter().any(|name| name.eq_ignore_ascii_case(&names[*index]));
        if let Some(index) = (0..names.len()).find(is_repeated) {
            return Err(Invalid::new(format!("`{}` is listed twice", names[index]), "give each state its own name"));
        }
        Ok(if number.is_some() { Self::numbered(count) } else { Self { names, is_named: true } })
    }
}

impl JsonSchema for States {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "States".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"anyOf": [
            {"type": "array", "items": {"type": "string"}},
            {"type": "integer", "minimum": 2, "maximum": MAX_STATES},
        ]})
    }
}
