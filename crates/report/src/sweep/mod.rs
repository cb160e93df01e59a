//! The report of a sweep. Its figures follow from the number of parameters and the design.

mod choice;
mod effects;

use std::collections::HashMap;

use serde_json::{Value, json};

use super::select::Labels;
use super::{Files, Provenance, Spec};
use crate::error::{Error, Result};
use crate::table::export::{self, Format};
use crate::table::{Column, Table};

/// More marks than this make a figure slow, and no clearer.
const MOST_MARKS: usize = 4000;
const MOST_TILES: usize = 20_000;
/// A column made for the figures. The brackets keep it apart from a user's.
const GROUP: &str = "(group)";

pub struct SweepReport {
    pub title: String,
    pub intro: String,
    /// The pipeline's own report, for its labels.
    pub spec: Spec,
    pub parameters: Vec<String>,
    /// Whether the points are all the combinations of their values.
    pub is_grid: bool,
    pub table: Table,
    pub invalid: Table,
    /// The two columns of the front.
    pub aims: Option<[String; 2]>,
    pub findings: Option<Findings>,
}

/// What the sweep says of one column.
pub struct Findings {
    pub value: String,
    pub highest: bool,
    /// The columns that tell a point's rows apart. The first gives the series of a plot, and the others its panels.
    pub keys: Vec<String>,
    /// For each parameter, the mean value against it.
    pub effects: Vec<Table>,
    pub indices: Table,
    /// The options' column, and the contest at each point.
    pub best: Option<(String, Table)>,
    /// Each option's paired difference from the best.
    pub ranking: Option<Table>,
}

struct Draft<'a> {
    report: &'a SweepReport,
    labels: &'a Labels,
    tables: HashMap<String, Table>,
    sections: Vec<Value>,
}

impl SweepReport {
    /// The files of a report, with the whole table as `sweep.csv` and `sweep.parquet`.
    pub fn render(&self, provenance: &Provenance) -> Result<Files> {
        let mut draft = Draft { report: self, labels: &self.spec.labels, tables: HashMap::new(), sections: Vec::new() };
        if let Some((findings, (option, best))) =
            self.findings.as_ref().and_then(|found| Some((found, found.best.as_ref()?)))
        {
            draft.best(findings, option, best)?;
        }
        if let Some(aims) = &self.aims {
            draft.front(aims)?;
        }
        if let Some(findings) = &self.findings {
            draft.results(findings)?;
            draft.indices(findings)?;
        }
        if !self.invalid.is_empty() {
            let block = draft.table("invalid", self.invalid.clone(), "The points that could not be computed.");
            draft.section("Points left out", vec![block]);
        }
        let block =
            draft.table("first-rows", self.table.head(20), "The first rows. All are in sweep.csv and sweep.parquet.");
        draft.section("The table", vec![block]);

        let spec =
            json!({"title": self.title, "intro": self.intro, "labels": draft.labels, "sections": draft.sections});
        let spec: Spec = serde_json::from_value(spec).map_err(|error| Error::internal(error.to_string()))?;
        let mut files = super::render(&spec, &|name| Ok(draft.tables[name].clone()), provenance)?;
        files.push(("sweep.csv".to_owned(), export::guarded_csv(&self.table)?));
        files.push(("sweep.parquet".to_owned(), export::render(&self.table, Format::Parquet)?));
        Ok(files)
    }
}

/// At most `MOST_MARKS` rows, evenly spread. The stride is irrational, so that it meets every group.
fn thinned(table: &Table) -> Table {
    let kept = MOST_MARKS as f64 / table.len() as f64;
    table.take(&(0..table.len()).filter(|&row| (row as f64 * 0.618_033_988_749_895).fract() < kept).collect::<Vec<_>>())
}

impl Draft<'_> {
    fn section(&mut self, title: &str, blocks: Vec<Value>) {
        self.sections.push(json!({"title": title, "blocks": blocks}));
    }

    /// Makes a table known under a name, and gives the name.
    fn data(&mut self, name: &str, table: Table) -> Value {
        self.tables.insert(name.to_owned(), table);
        name.into()
    }

    fn table(&mut self, id: &str, table: Table, caption: &str) -> Value {
        json!({"table": {"id": id, "from": self.data(id, table), "caption": caption, "limit": 20}})
    }

    /// With a column that names each row's group in words.
    fn grouped(&self, table: &Table, keys: &[String]) -> Result<Table> {
        let columns = table.select(keys)?;
        let name = |row| {
            columns
                .columns()
                .map(|(key, column)| self.labels.long(key, column.cell(row)))
                .collect::<Vec<_>>()
                .join(", ")
        };
        table.beside(&Table::new([(GROUP, Column::of(&(0..table.len()).map(name).collect::<Vec<_>>()))])?)
    }
}

/// Names have no order, so no line joins them.
fn curve(table: &Table, x: &str) -> &'static str {
    let is_number = table.find(x).is_some_and(|column| column.kind().is_number());
    if is_number && table.groups(&[x]).is_ok_and(|values| values.len() > 1) { "line" } else { "points" }
}
