//! What a sweep found, and its report while it is being written.

use std::collections::HashMap;

use serde_json::{Value, json};
use talweg_core::error::Result;
use talweg_core::table::{Column, Table};

use crate::select::Labels;
use crate::spec::Spec;

/// More marks than this make a figure slow, and no clearer.
pub(super) const MOST_MARKS: usize = 4000;
pub(super) const MOST_TILES: usize = 20_000;
pub(super) const MOST_SERIES: usize = 8;
/// A column made for the figures. The brackets keep it apart from a user's.
pub(super) const GROUP: &str = "(group)";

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
    /// The column that names the ranking's samples, unless it is an `answer`'s.
    pub sample: Option<String>,
    /// In a large sweep, the limits of the regions in which each option wins.
    pub regions: Option<Table>,
}

pub(super) struct Draft<'a> {
    pub report: &'a SweepReport,
    pub labels: &'a Labels,
    pub tables: HashMap<String, Table>,
    pub sections: Vec<Value>,
}

/// At most `MOST_MARKS` rows, evenly spread. The stride is irrational, so that it meets every group.
pub(super) fn thinned(table: &Table) -> Table {
    let kept = MOST_MARKS as f64 / table.len() as f64;
    table.take(&(0..table.len()).filter(|&row| (row as f64 * 0.618_033_988_749_895).fract() < kept).collect::<Vec<_>>())
}

impl Draft<'_> {
    pub(super) fn section(&mut self, title: &str, blocks: Vec<Value>) {
        self.sections.push(json!({"title": title, "blocks": blocks}));
    }

    /// Makes a table known under a name, and gives the name.
    pub(super) fn data(&mut self, name: &str, table: Table) -> Value {
        self.tables.insert(name.to_owned(), table);
        name.into()
    }

    pub(super) fn table(&mut self, id: &str, table: Table, caption: &str) -> Value {
        json!({"table": {"id": id, "from": self.data(id, table), "caption": caption, "limit": 20}})
    }

    /// With a column that names each row's group in words.
    pub(super) fn grouped(&self, table: &Table, keys: &[String]) -> Result<Table> {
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
pub(super) fn curve(table: &Table, x: &str) -> &'static str {
    let is_number = table.find(x).is_some_and(|column| column.kind().is_number());
    if is_number && table.groups(&[x]).is_ok_and(|values| values.len() > 1) { "line" } else { "points" }
}
