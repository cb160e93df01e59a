//! A report as a pipeline declares it.

use indexmap::{IndexMap, IndexSet};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::answer::Ranking;
use crate::contents::Need;
use crate::figure::Figure;
use crate::id::Id;
use crate::ledger;
use crate::map::Map;
use crate::select::Labels;
use crate::tables::TableBlock;

#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Spec {
    /// Default: the study's name.
    #[serde(default)]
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
    /// Where each input comes from, in your own words, by the name of its parameter or of the stage that reads its file.
    #[serde(default)]
    pub input_sources: IndexMap<String, String>,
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
    Map(Box<Map>),
}

/// A table, figure or map of the report.
pub struct Exhibit {
    pub id: String,
    /// Its title and caption, and what it shows.
    pub about: String,
    /// Those that it reads.
    pub tables: Vec<String>,
}

impl Spec {
    pub fn exhibits(&self) -> Vec<Exhibit> {
        let exhibit = |id: &Id, words: &[&str], needs: Vec<Need>| {
            let shown = needs.iter().map(|(table, _)| format!("\nIt reads `{table}`."));
            let words: Vec<&str> = words.iter().map(|text| text.trim()).filter(|text| !text.is_empty()).collect();
            let about = words.join(". ") + &shown.collect::<IndexSet<_>>().into_iter().collect::<String>();
            Exhibit { id: id.as_str().to_owned(), about, tables: needs.into_iter().map(|(table, _)| table).collect() }
        };
        let blocks = self.sections.iter().flat_map(|section| &section.blocks);
        let of = |block: &Block| match block {
            Block::Text(_) => None,
            Block::Table(own) => Some(exhibit(&own.id, &[&own.title, &own.caption], vec![own.need()])),
            Block::Figure(own) => Some(exhibit(&own.id, &[&own.title, &own.caption], own.needs().collect())),
            Block::Map(own) => Some(exhibit(&own.id, &[&own.caption], own.needs())),
        };
        blocks.filter_map(of).collect()
    }

    /// The report of a pipeline that declares none: the first rows of each table.
    pub fn of_tables<S: AsRef<str>>(title: impl Into<String>, names: impl IntoIterator<Item = S>) -> Self {
        const FIRST_ROWS: usize = 20;
        let mut taken = std::collections::HashSet::new();
        let block = |(index, name): (usize, S)| {
            let mut block = TableBlock { limit: Some(FIRST_ROWS), ..TableBlock::whole(name.as_ref()) };
            if !taken.insert(block.id.as_str().to_lowercase()) {
                block.id = block.id.numbered(index + 1);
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
                Block::Map(map) => needs.extend(map.needs()),
            }
        }
        needs.extend(self.ledger.iter().flat_map(|stage| ledger::needs(stage)));
        needs.extend(self.inputs.iter().map(|table| (table.clone(), Vec::new())));
        needs
    }
}
