//! Rows that have equal keys, and rows in the order of their keys. polars does the hashing and the sorting.

use polars::prelude::{DataFrame, GroupsType, IdxSize, IntoColumn, Series, SortMultipleOptions};

use super::series::{self, concatenated, present};
use crate::refusal::Outcome;

/// Numbers the distinct values of some keys, in order of first appearance. Nulls are equal here.
pub struct Labels {
    pub of_row: Vec<IdxSize>,
    /// The first row with each label.
    pub firsts: Vec<IdxSize>,
}

impl Labels {
    pub fn of(keys: &[Series], rows: usize) -> Outcome<Self> {
        let mut labels = Self { of_row: vec![0; rows], firsts: Vec::new() };
        if keys.is_empty() || rows < 2 {
            labels.firsts.extend((rows > 0).then_some(0));
            return Ok(labels);
        }
        let frame = DataFrame::empty();
        let grouped =
            frame.group_by_with_series(keys.iter().cloned().map(IntoColumn::into_column).collect(), false, false)?;
        let mut group_of_row = vec![0; rows];
        match &**grouped.get_groups() {
            GroupsType::Idx(groups) => {
                for (group, members) in groups.all().iter().enumerate() {
                    members.as_slice().iter().for_each(|&row| group_of_row[row as usize] = group);
                }
            }
            GroupsType::Slice { groups, .. } => {
                for (group, &[first, count]) in groups.iter().enumerate() {
                    group_of_row[first as usize..(first + count) as usize].fill(group);
                }
            }
        }
        let mut label_of_group = vec![None; grouped.get_groups().len()];
        for (row, group) in group_of_row.into_iter().enumerate() {
            labels.of_row[row] = *label_of_group[group].get_or_insert_with(|| {
                labels.firsts.push(row as IdxSize);
                labels.firsts.len() as IdxSize - 1
            });
        }
        Ok(labels)
    }

    /// One numbering for the rows of two tables, the first's and then the second's.
    pub fn of_both(first: &[Series], second: &[Series], rows: usize) -> Outcome<Self> {
        let keys = first.iter().zip(second).map(|(first, second)| concatenated(first, second));
        Self::of(&keys.collect::<Outcome<Vec<_>>>()?, rows)
    }
}

/// Which rows have no null among their keys.
pub fn complete(keys: &[Series], rows: usize) -> Vec<bool> {
    let mut complete = vec![true; rows];
    for key in keys.iter().filter(|key| key.null_count() > 0) {
        complete.iter_mut().zip(present(key)).for_each(|(complete, present)| *complete &= present);
    }
    complete
}

/// SQL's `in`: true where a row of the set is equal, null where only nulls leave that open, and false elsewhere.
pub fn membership(sought: &[Series], set: &[Series]) -> Outcome<Series> {
    let rows = sought[0].len();
    let mut found = vec![Some(false); rows];
    // Rows are compared on the columns where neither has a null, so those with the same nulls go together.
    let sought_patterns = null_patterns(sought);
    for (set_has, set_rows) in null_patterns(set) {
        for (sought_has, sought_rows) in &sought_patterns {
            let shared: Vec<usize> = (0..set.len()).filter(|&column| set_has[column] && sought_has[column]).collect();
            let keys = |columns: &[Series], rows: &[IdxSize]| -> Outcome<Vec<Series>> {
                shared.iter().map(|&column| Ok(columns[column].take_slice(rows)?)).collect()
            };
            let both = set_rows.len() + sought_rows.len();
            let labels = Labels::of_both(&keys(set, &set_rows)?, &keys(sought, sought_rows)?, both)?;
            for (&row, &label) in sought_rows.iter().zip(&labels.of_row[set_rows.len()..]) {
                let is_in_set = (labels.firsts[label as usize] as usize) < set_rows.len();
                if is_in_set && found[row as usize] != Some(true) {
                    found[row as usize] = (shared.len() == set.len()).then_some(true);
                }
            }
        }
    }
    Ok(series::of_booleans(&found))
}

/// Each combination of columns that have a value, with its rows.
fn null_patterns(columns: &[Series]) -> Vec<(Vec<bool>, Vec<IdxSize>)> {
    let present: Vec<Vec<bool>> = columns.iter().map(present).collect();
    let mut patterns: Vec<(Vec<bool>, Vec<IdxSize>)> = Vec::new();
    for row in 0..columns[0].len() {
        let has = present.iter().map(|column| column[row]);
        match patterns.iter_mut().find(|(known, _)| known.iter().copied().eq(has.clone())) {
            Some((_, rows)) => rows.push(row as IdxSize),
            None => patterns.push((has.collect(), vec![row as IdxSize])),
        }
    }
    patterns
}

pub struct SortColumn {
    pub values: Series,
    pub descending: bool,
    pub nulls_first: bool,
}

impl SortColumn {
    pub fn ascending(values: Series) -> Self {
        Self { values, descending: false, nulls_first: false }
    }
}

/// The places of the rows in order. Ties keep the order that they had.
pub fn sorted(keys: &[SortColumn], rows: usize) -> Outcome<Vec<IdxSize>> {
    if keys.is_empty() || rows < 2 {
        return Ok((0..rows as IdxSize).collect());
    }
    let options = SortMultipleOptions {
        descending: keys.iter().map(|key| key.descending).collect(),
        nulls_last: keys.iter().map(|key| !key.nulls_first).collect(),
        multithreaded: false,
        maintain_order: true,
        limit: None,
    };
    let columns: Vec<_> = keys.iter().map(|key| key.values.clone().into_column()).collect();
    let order = polars::chunked_array::ops::sort::arg_sort(&columns, options)?;
    Ok(order.rechunk().cont_slice()?.to_vec())
}
