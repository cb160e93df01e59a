//! The names of tables and figures.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::quantity::Invalid;

/// Names a table or a figure, and its files: letters, digits, `_`, `-` and `.`.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(try_from = "String")]
pub struct Id(String);

impl Id {
    const LONGEST: usize = 100;

    /// The name, with what a file's name cannot hold replaced.
    pub fn like(name: &str) -> Self {
        let safe = |(index, c): (usize, char)| {
            if c.is_alphanumeric() || (index > 0 && matches!(c, '-' | '.')) { c } else { '_' }
        };
        Self(name.chars().take(Self::LONGEST).enumerate().map(safe).collect())
    }

    pub fn numbered(&self, number: usize) -> Self {
        Self(format!("{}-{number}", self.0))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl TryFrom<String> for Id {
    type Error = Invalid;

    fn try_from(name: String) -> Result<Self, Invalid> {
        if !name.is_empty() && Self::like(&name).0 == name {
            return Ok(Self(name));
        }
        Err(Invalid::new(
            format!("found `{name}`, but an id names a file"),
            format!("use up to {} letters, digits, `_`, `-` and `.`, and start with a letter or digit", Self::LONGEST),
        ))
    }
}
