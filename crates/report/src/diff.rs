//! What differs between two runs: their settings, and the values of their tables.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use serde_json::Value;
use talweg_core::error::Result;
use talweg_core::table::{Cell, Key, Table, rows};

use crate::provenance::Provenance;

rows! {
    pub struct Difference {
        kind: String,
        name: String,
        row: Option<String>,
        column: Option<String>,
        before: Option<String>,
        after: Option<String>,
        change_percent: Option<f64>,
    }
}

impl Difference {
    fn of(kind: &str, name: &str, before: Option<String>, after: Option<String>) -> Self {
        let number = |text: &Option<String>| {
            text.as_ref()?.parse::<f64>().ok().filter(|_| matches!(kind, "parameter" | "value"))
        };
        let change_percent = number(&before).zip(number(&after)).map(|(old, new)| 100.0 * (new - old) / old.abs());
        let change_percent = change_percent.filter(|change| change.is_finite());
        Self { kind: kind.to_owned(), name: name.to_owned(), row: None, column: None, before, after, change_percent }
    }
}

/// Each name whose entry is not the same on both sides.
pub fn unequal<T: PartialEq + Clone>(sides: &[IndexMap<String, T>; 2]) -> Vec<(String, [Option<T>; 2])> {
    let names: IndexSet<&String> = sides.iter().flat_map(IndexMap::keys).collect();
    let entries = names.into_iter().map(|name| (name.clone(), sides.each_ref().map(|side| side.get(name).cloned())));
    entries.filter(|(_, [before, after])| before != after).collect()
}

/// Single values under the names that `--set` takes.
fn flatten(name: String, value: &Value, flat: &mut IndexMap<String, String>) {
    match value {
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(index, item)| flatten(format!("{name}.{index}"), item, flat))
        }
        Value::Object(entries) => entries.iter().for_each(|(key, item)| flatten(format!("{name}.{key}"), item, flat)),
        Value::String(text) => drop(flat.insert(name, text.clone())),
        _ => drop(flat.insert(name, value.as_f64().map_or(value.to_string(), |number| Cell::Real(number).to_string()))),
    }
}

fn short(hash: &str) -> String {
    hash.chars().take(12).collect()
}

/// A table whose content is not at hand.
pub fn of_hashes(name: &str, hashes: [Option<String>; 2]) -> Difference {
    let [before, after] = hashes.map(|hash| hash.as_deref().map(short));
    Difference::of("hash", name, before, after)
}

pub fn settings(runs: [&Provenance; 2]) -> Vec<Difference> {
    let run = runs.map(|run| {
        let entries = [("version", run.version.clone()), ("code", short(&run.code)), ("seed", run.seed.to_string())];
        entries.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
    });
    let params = runs.map(|run| {
        let mut flat = IndexMap::new();
        run.params.iter().for_each(|(name, value)| flatten(name.clone(), value, &mut flat));
        flat
    });
    let keys = runs.map(|run| {
        let is_parameter = |name: &str| run.params.iter().any(|(own, _)| name.split('.').next() == Some(own));
        let keys = run.changes.assignments().filter(|(name, _)| !is_parameter(name));
        keys.map(|(name, value)| (name.into(), value.into())).collect()
    });
    let files = runs.map(|run| run.files.iter().map(|(path, hash)| (path.clone(), short(hash))).collect());
    let design = runs.map(|run| run.design.iter().cloned().collect());
    let differences = |(kind, sides): (&'static str, [IndexMap<String, String>; 2])| {
        unequal(&sides).into_iter().map(move |(name, [before, after])| Difference::of(kind, &name, before, after))
    };
    [("run", run), ("sweep", design), ("parameter", params), ("set", keys), ("file", files)]
        .into_iter()
        .flat_map(differences)
        .collect()
}

/// The values that differ or, if they are more than `most`, how many. A table is `None` on a side that lacks it.
pub fn values(name: &str, tables: [Option<&Table>; 2], most: usize) -> Result<Vec<Difference>> {
    let size = |table: Option<&Table>| table.map(|table| format!("{} rows", table.len()));
    let whole = |note: Option<String>| {
        vec![Difference { row: note, ..Difference::of("table", name, size(tables[0]), size(tables[1])) }]
    };
    let [Some(before), Some(after)] = tables else { return Ok(whole(None)) };
    let [old_rows, new_rows] = keyed([before, after])?;
    let columns: IndexSet<&str> = before.names().chain(after.names()).collect();
    let (mut listed, mut count) = (Vec::new(), 0);
    for key in old_rows.keys().chain(new_rows.keys().filter(|key| !old_rows.contains_key(*key))) {
        for &column in &columns {
            let cell = |table: &Table, row: Option<&usize>| {
                Some(Key::from(table.find(column)?.cell(*row?))).filter(|key| *key != Key::Empty)
            };
            let (old, new) = (cell(before, old_rows.get(key)), cell(after, new_rows.get(key)));
            count += usize::from(old != new);
            if old != new && count <= most {
                let [old, new] = [old, new].map(|key| key.map(|key| key.cell().to_string()));
                let (row, column) = (Some(key.clone()), Some(column.to_owned()));
                listed.push(Difference { row, column, ..Difference::of("value", name, old, new) });
            }
        }
    }
    if count == 0 {
        return Ok(whole(Some("the same values, in another order or of another type".to_owned())));
    }
    Ok(if count > most { whole(Some(format!("{count} values differ"))) } else { listed })
}

/// Each table's rows by name: the fewest leading columns that tell them apart, or else their numbers.
/// A real column is a result, and names no row, unless it has the same values on both sides.
fn keyed(tables: [&Table; 2]) -> Result<[IndexMap<String, usize>; 2]> {
    let is_key = |name: &&str| {
        let columns = tables.map(|table| table.find(name));
        let values = |side: usize| {
            columns[side].map(|column| column.cells().map(|cell| (cell.to_string(), ())).collect::<BTreeMap<_, _>>())
        };
        columns[1].is_some()
            && (columns[0].is_some_and(|column| column.kind() != talweg_core::table::Kind::Real)
                || values(0) == values(1))
    };
    let leading: Vec<&str> =
        tables[0].names().take(tables[0].columns().len().saturating_sub(1).min(6)).take_while(is_key).collect();
    for count in 1..=leading.len() {
        let groups = [tables[0].groups(&leading[..count])?, tables[1].groups(&leading[..count])?];
        if groups.iter().zip(tables).all(|(groups, table)| groups.len() == table.len()) {
            let name = |key: &[Key]| {
                leading
                    .iter()
                    .zip(key)
                    .map(|(name, key)| format!("{name}={}", key.cell()))
                    .collect::<Vec<_>>()
                    .join(" ")
            };
            return Ok(groups.map(|groups| groups.iter().map(|(key, rows)| (name(key), rows[0])).collect()));
        }
    }
    Ok(tables.map(|table| (0..table.len()).map(|row| ((row + 1).to_string(), row)).collect()))
}
