//! A report as a pipeline declares it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::answer::Ranking;
use super::figure::Figure;
use super::ledger;
use super::select::Labels;
use super::tables::TableBlock;
use crate::models::quantity::Invalid;

/// A table (`STAGE` or `STAGE.OUTPUT`) and the columns read from it.
pub type Need = (String, Vec<String>);

#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Spec {
    pub title: String,
    /// Plain text under the title.
    #[serde(default)]
    pub intro: String,
    /// How columns and their values are named throughout the report.
    #[serde(default)]
    pub labels: Labels,
    /// The rankings with which the report opens.
    #[serde(default)]
    pub answer: Vec<Ranking>,
    #[serde(default)]
    pub sections: Vec<Section>,
    /// A `ledger` stage.
    pub ledger: Option<String>,
    /// A table of the study's inputs, and whether each is published, fitted or assumed.
    pub inputs: Option<String>,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Section {
    pub title: String,
    pub blocks: Vec<Block>,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Block {
    /// Plain text. Each line is a paragraph.
    Text(String),
    Table(Box<TableBlock>),
    Figure(Box<Figure>),
}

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

impl Spec {
    /// The report of a pipeline that declares none: the first rows of each table.
    pub fn of_tables<S: AsRef<str>>(title: impl Into<String>, names: impl IntoIterator<Item = S>) -> Self {
        const FIRST_ROWS: usize = 20;
        let mut taken = std::collections::HashSet::new();
        let block = |(index, name): (usize, S)| {
            let mut block = TableBlock { limit: Some(FIRST_ROWS), ..TableBlock::whole(name.as_ref()) };
            if !taken.insert(block.id.0.to_lowercase()) {
                block.id.0 += &format!("-{}", index + 1);
            }
            Block::Table(Box::new(block))
        };
        let section =
            Section { title: "Tables".to_owned(), blocks: names.into_iter().enumerate().map(block).collect() };
        Self { title: title.into(), sections: vec![section], ..Self::default() }
    }

    /// Every table that the report reads, so that the wiring is checked before anything runs.
    pub fn needs(&self) -> Vec<Need> {
        let mut needs: Vec<Need> = self.answer.iter().flat_map(Ranking::needs).collect();
        for block in self.sections.iter().flat_map(|section| &section.blocks) {
            match block {
                Block::Text(_) => {}
                Block::Table(table) => needs.push(table.need()),
                Block::Figure(figure) => needs.extend(figure.needs()),
            }
        }
        needs.extend(self.ledger.iter().flat_map(|stage| ledger::needs(stage)));
        needs.extend(self.inputs.iter().map(|table| (table.clone(), Vec::new())));
        needs
    }
}
