//! `by`: the groups of rows on which a stage runs, one at a time.

use std::collections::HashMap;

use talweg_core::error::{Error, Result};
use talweg_core::table::{Column, Groups, Key, Kind, Table, position};

const MAX_GROUPS: usize = 2_000_000;

/// An input, split on those of the `by` columns that it has.
struct Split {
    /// Without those columns.
    table: Table,
    /// Their places in `by`.
    columns: Vec<usize>,
    rows: Groups,
}

pub struct Grouping {
    inputs: Vec<Split>,
    /// One row for each group. Without `by`, no column.
    pub labels: Table,
    keys: Vec<Vec<Key>>,
}

impl Grouping {
    /// The groups are those of the input that has most of the columns. An input that brings
    /// further columns multiplies them. `precedence` lists the inputs, to settle ties.
    pub fn new(tables: &[Table], by: &[String], mut precedence: Vec<usize>) -> Result<Self> {
        let split = |table: &Table| {
            let own_name = |index: usize| Some((index, table.names().nth(position(table.names(), &by[index])?)?));
            let (columns, names): (Vec<usize>, Vec<&str>) = (0..by.len()).filter_map(own_name).unzip();
            let rows = if names.is_empty() { Groups::new() } else { table.groups(&names)? };
            Ok(Split { table: table.without(&names), columns, rows })
        };
        let inputs = tables.iter().map(split).collect::<Result<Vec<_>>>()?;
        precedence.sort_by_key(|&input| std::cmp::Reverse(inputs[input].columns.len()));

        let mut keys = vec![vec![Key::Empty; by.len()]];
        let mut kinds: Vec<Option<Kind>> = vec![None; by.len()];
        for input in precedence {
            if inputs[input].columns.iter().any(|&column| kinds[column].is_none()) {
                keys = inputs[input].join(&keys, |column| kinds[column].is_some())?;
                for &column in &inputs[input].columns {
                    kinds[column].get_or_insert(tables[input].column(&by[column])?.kind());
                }
            }
        }
        let column = |(index, name): (usize, &String)| {
            (
                name.clone(),
                Column::of_kind(kinds[index].unwrap_or(Kind::Text), keys.iter().map(|key| key[index].cell())),
            )
        };
        Ok(Self { labels: Table::new(by.iter().enumerate().map(column))?, inputs, keys })
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    /// The rows of an input that belong to a group. `None` stands for all.
    pub fn rows(&self, input: usize, group: usize) -> Option<&[usize]> {
        let split = &self.inputs[input];
        let key: Vec<Key> = split.columns.iter().map(|&column| self.keys[group][column].clone()).collect();
        (!key.is_empty()).then(|| split.rows.get(&key).map_or(&[][..], Vec::as_slice))
    }

    pub fn table(&self, input: usize, group: usize) -> Table {
        let table = &self.inputs[input].table;
        self.rows(input, group).map_or_else(|| table.clone(), |rows| table.take(rows))
    }
}

impl Split {
    /// Each key, completed by each of this input's groups that agrees with it.
    fn join(&self, keys: &[Vec<Key>], is_settled: impl Fn(usize) -> bool) -> Result<Vec<Vec<Key>>> {
        let mut agreeing: HashMap<Vec<&Key>, Vec<&Vec<Key>>> = HashMap::new();
        for own in self.rows.keys() {
            let settled = own.iter().zip(&self.columns).filter(|(_, column)| is_settled(**column));
            agreeing.entry(settled.map(|(value, _)| value).collect()).or_default().push(own);
        }
        let mut joined = Vec::new();
        for key in keys {
            let settled: Vec<&Key> =
                self.columns.iter().filter(|&&column| is_settled(column)).map(|&column| &key[column]).collect();
            for own in agreeing.get(&settled).into_iter().flatten() {
                let mut key = key.clone();
                for (value, &column) in own.iter().zip(&self.columns) {
                    key[column] = value.clone();
                }
                joined.push(key);
            }
            if joined.len() > MAX_GROUPS {
                return Err(Error::input("`by` makes too many groups")
                    .cause(format!("the limit is {MAX_GROUPS}"))
                    .hint("group by fewer columns"));
            }
        }
        Ok(joined)
    }
}
