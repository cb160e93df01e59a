//! Picking rows, and naming columns and their values.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use talweg_core::error::{Error, Result};
use talweg_core::table::{Cell, Column, Kind, Table, Unit};

use crate::export::number;

/// Keeps the rows in which each named column holds the value, or one of a list of values.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(transparent)]
pub struct Filter(IndexMap<String, Value>);

impl Filter {
    pub fn columns(&self) -> impl Iterator<Item = String> {
        self.0.keys().cloned()
    }

    pub fn apply(&self, table: &Table) -> Result<Table> {
        let mut rows: Vec<usize> = (0..table.len()).collect();
        for (name, wanted) in &self.0 {
            let column = table.column(name)?;
            if wanted.is_object() {
                return Err(Error::input(format!("invalid `where` for `{name}`"))
                    .cause("found a map, but a value or a list of values is needed")
                    .hint("for other conditions, filter the table in an `sql` stage"));
            }
            rows.retain(|&row| holds(column.cell(row), wanted));
        }
        Ok(table.take(&rows))
    }
}

fn holds(cell: Cell<'_>, wanted: &Value) -> bool {
    match (cell, wanted) {
        (_, Value::Array(options)) => options.iter().any(|option| holds(cell, option)),
        (Cell::Empty, _) => wanted.is_null(),
        (Cell::Text(text), Value::Number(number)) => text.parse().ok() == number.as_f64(),
        (_, Value::Number(number)) => cell.number() == number.as_f64(),
        (_, Value::String(text)) => cell.to_string() == *text,
        (_, Value::Bool(value)) => cell == Cell::Boolean(*value),
        _ => false,
    }
}

/// Text in which `{column}` stands for a row's value.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(transparent)]
pub struct Template(String);

impl Template {
    pub fn text(&self) -> &str {
        &self.0
    }

    /// Each piece of plain text, with the column that follows it.
    fn pieces(&self) -> impl Iterator<Item = (&str, Option<&str>)> {
        self.0.split_inclusive('}').map(|piece| match piece.strip_suffix('}').and_then(|open| open.rsplit_once('{')) {
            Some((text, column)) => (text, Some(column)),
            None => (piece, None),
        })
    }

    pub fn columns(&self) -> impl Iterator<Item = String> {
        self.pieces().filter_map(|(_, column)| column.map(str::to_owned))
    }

    pub fn fill(&self, table: &Table, row: usize) -> Result<String> {
        let mut filled = String::new();
        for (text, column) in self.pieces() {
            filled += text;
            if let Some(column) = column {
                filled += &table.column(column)?.cell(row).to_string();
            }
        }
        Ok(filled)
    }

    /// Whether some row could give this text.
    pub fn could_give(&self, text: &str) -> bool {
        let mut rest = text;
        let mut pieces = self.pieces().enumerate();
        pieces.all(|(index, (plain, column))| {
            let after = match (index, column) {
                (0, None) => (rest == plain).then_some(""),
                (0, Some(_)) => rest.strip_prefix(plain),
                (_, None) => rest.ends_with(plain).then_some(""),
                (_, Some(_)) => rest.split_once(plain).map(|(_, after)| after),
            };
            after.inspect(|after| rest = after).is_some()
        })
    }
}

/// How a column and its values are named for the reader.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Label {
    /// The column's heading. Default: its name.
    pub title: Option<String>,
    /// A value on its own, in a legend or a heading; `{}` stands for the value.
    pub format: Option<String>,
    /// Names for single values.
    #[serde(default)]
    pub values: IndexMap<String, String>,
}

/// Labels by column name.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(transparent)]
pub struct Labels(IndexMap<String, Label>);

impl Labels {
    /// These labels, with a block's own in their place.
    pub fn with(&self, own: &Self) -> Self {
        Self(self.0.iter().chain(&own.0).map(|(column, label)| (column.clone(), label.clone())).collect())
    }

    /// These labels, with the names that a table gives its numbers: `state_name` beside `state`. A stated name wins.
    pub fn named_by(&self, table: &Table) -> Self {
        let mut labels = self.clone();
        for (name, numbers, names) in named_columns(table) {
            let label = labels.0.entry(name.to_owned()).or_default();
            for (number, name) in numbers.cells().zip(names.cells()) {
                if let (Cell::Integer(number), Cell::Text(name)) = (number, name) {
                    label.values.entry(number.to_string()).or_insert_with(|| name.to_owned());
                }
            }
        }
        labels
    }

    pub fn title(&self, column: &str) -> String {
        self.0.get(column).and_then(|label| label.title.clone()).unwrap_or_else(|| column.to_owned())
    }

    /// The title, or else the name as words, without its unit: `stored_volume_m3` is "Stored volume".
    pub fn in_words(&self, column: &str) -> String {
        let stem = Unit::stem(column).filter(|stem| !stem.is_empty());
        match (self.0.get(column).and_then(|label| label.title.clone()), stem) {
            (None, Some(stem)) => capitalised(&stem.replace('_', " ")),
            (title, _) => title.unwrap_or_else(|| column.to_owned()),
        }
    }

    pub fn name(&self, column: &str, cell: Cell<'_>) -> Option<String> {
        self.0.get(column)?.values.get(&cell.to_string()).cloned()
    }

    /// A value under its column's heading: "2".
    pub fn short(&self, column: &str, cell: Cell<'_>) -> String {
        self.name(column, cell).unwrap_or_else(|| match cell {
            Cell::Real(value) => number::readable(value),
            Cell::Integer(value) if value.unsigned_abs() >= 10_000 => number::readable(value as f64),
            other => other.to_string(),
        })
    }

    /// A value on its own: "Strategy 2".
    pub fn long(&self, column: &str, cell: Cell<'_>) -> String {
        let short = self.short(column, cell);
        match self.0.get(column).and_then(|label| label.format.as_ref()) {
            Some(format) => format.replace("{}", &short),
            None if matches!(cell, Cell::Text(_)) || self.name(column, cell).is_some() => short,
            None => format!("{} {short}", self.title(column)),
        }
    }
}

/// Each column of whole numbers whose names another column holds, with that other.
pub fn named_columns(table: &Table) -> impl Iterator<Item = (&str, &Column, &Column)> {
    let numbered = table.columns().filter(|(_, column)| column.kind() == Kind::Integer);
    numbered.filter_map(|(name, numbers)| Some((name, numbers, table.find(&format!("{name}_name"))?)))
}

pub fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}
