//! The walk over a plan, and its simpler steps.

use polars::prelude::{IdxSize, Series};

use super::executor::Executor;
use super::groups::Groups;
use super::rows::{Rows, Wanted, and_read_by, gather};
use super::tables::to_series;
use crate::plan::{Columns, Plan, SetOperator, Step};
use crate::refusal::Outcome;
use crate::scalar::expression::{ColumnId, Scalar};
use crate::scalar::keys::{Labels, sorted};
use crate::scalar::series::{UNNAMED, concatenated, items_of, of_constants, of_numbers, places, where_true};
use crate::scalar::types::Type;

/// Starting a step takes about as long as going through this many rows.
const STEP_VISITS: usize = 1000;

fn among<'a, T>(columns: &'a Columns<T>, wanted: &'a Wanted) -> impl Iterator<Item = &'a (ColumnId, T)> {
    columns.iter().filter(|(id, _)| wanted.contains(id))
}

impl Executor<'_> {
    /// The number of rows, and the columns in order.
    pub fn all_columns(&mut self, plan: &Plan) -> Outcome<(usize, Vec<Series>)> {
        let ids = plan.columns();
        let rows = self.run(plan, &ids.iter().copied().collect())?;
        Ok((rows.len, ids.into_iter().filter_map(|id| rows.find(id).cloned()).collect()))
    }

    pub fn run(&mut self, plan: &Plan, wanted: &Wanted) -> Outcome<Rows> {
        if !self.repeats {
            return self.compute(plan, wanted);
        }
        if let Some(rows) = self.kept.get(&std::ptr::from_ref(plan)) {
            return Ok(rows.clone());
        }
        if self.reads_outer(plan) {
            self.limits.visit(STEP_VISITS)?;
            return self.compute(plan, wanted);
        }
        self.repeats = false;
        let rows = self.compute(plan, wanted)?;
        self.repeats = true;
        self.kept.insert(plan, rows.clone());
        Ok(rows)
    }

    fn compute(&mut self, plan: &Plan, wanted: &Wanted) -> Outcome<Rows> {
        match plan {
            Plan::Scan { table, columns } => {
                let table = &self.tables[*table];
                let read = columns.iter().zip(table.columns()).filter(|(id, _)| wanted.contains(id));
                Ok(Rows { len: table.len(), columns: read.map(|(id, (_, column))| (*id, to_series(column))).collect() })
            }
            Plan::Shared { index, columns, outer } => {
                if !outer.is_empty() || !self.shared.contains_key(index) {
                    let result = self.all_columns(&self.program.shared[*index])?;
                    self.shared.insert(*index, result);
                }
                let (len, values) = self.shared[index].clone();
                Ok(Rows { len, columns: columns.iter().copied().zip(values).collect() }.only(wanted))
            }
            Plan::Values { rows, columns } => {
                let columns = among(columns, wanted).map(|(id, cells)| Ok((*id, self.listed(cells)?)));
                Ok(Rows { len: *rows, columns: columns.collect::<Outcome<_>>()? })
            }
            Plan::Join { left, right, kind, conditions } => self.join([left, right], *kind, conditions, wanted),
            Plan::Combine { left, right, operator, keeps_repeats } => {
                Ok(self.combine([left, right], *operator, *keeps_repeats)?.only(wanted))
            }
            Plan::Then { input, step } => {
                let needed = match step {
                    Step::Select(columns) => {
                        and_read_by(&Wanted::new(), among(columns, wanted).map(|(_, value)| value))
                    }
                    _ => and_read_by(wanted, step.scalars()),
                };
                let rows = self.run(input, &needed)?;
                if self.repeats {
                    if let Some(found) = self.look_up(input, step, &rows)? {
                        return rows.only(wanted).take(found);
                    }
                    self.limits.visit(rows.len)?;
                }
                self.step(step, &rows, wanted)
            }
        }
    }

    fn step(&mut self, step: &Step, rows: &Rows, wanted: &Wanted) -> Outcome<Rows> {
        let kept = match step {
            Step::Select(columns) => {
                self.limits.check_size(rows.len, among(columns, wanted).count(), "a `select`")?;
                let columns = among(columns, wanted).map(|(id, value)| Ok((*id, self.column(value, rows)?)));
                return Ok(Rows { len: rows.len, columns: columns.collect::<Outcome<_>>()? });
            }
            Step::Group { keys, aggregates } => {
                let values = self.columns(keys.iter().map(|(_, key)| key), rows)?;
                let labels = Labels::of(&values, rows.len)?;
                let groups = Groups::by_label(&labels.of_row, if keys.is_empty() { 1 } else { labels.firsts.len() });
                let all_keys = Rows { len: rows.len, columns: keys.iter().map(|(id, _)| *id).zip(values).collect() };
                let mut result = Rows { len: groups.slices.len(), ..all_keys.only(wanted).take(labels.firsts)? };
                for (id, aggregate) in among(aggregates, wanted) {
                    result.columns.push((*id, self.aggregate(aggregate, rows, &groups)?));
                }
                return Ok(result);
            }
            Step::Windows(windows) => return Ok(rows.only(wanted).beside(self.windows(among(windows, wanted), rows)?)),
            Step::Unnest(arrays) => return self.unnest(arrays, rows, wanted),
            Step::Filter(condition) => where_true(&self.column(condition, rows)?)?,
            Step::Sort(keys) => sorted(&self.sort_columns(keys, rows)?, rows.len)?,
            Step::Distinct(keys) => Labels::of(&self.columns(keys, rows)?, rows.len)?.firsts,
            Step::Slice { offset, limit } => {
                (0..rows.len as IdxSize).skip(*offset).take(limit.unwrap_or(usize::MAX)).collect()
            }
        };
        rows.only(wanted).take(kept)
    }

    /// A column of `values`.
    fn listed(&mut self, cells: &[Scalar]) -> Outcome<Series> {
        let ty = cells.first().map_or(&Type::Null, |cell| &cell.ty);
        if let Some(constants) = cells.iter().map(Scalar::constant).collect::<Option<Vec<_>>>() {
            return of_constants(&constants, ty);
        }
        let mut column = Series::new_empty(UNNAMED, &ty.polars());
        for cell in cells {
            column.append(&self.column(cell, &Rows::without_columns(1))?)?;
        }
        Ok(column.rechunk())
    }

    fn combine(&mut self, sides: [&Plan; 2], operator: SetOperator, keeps_repeats: bool) -> Outcome<Rows> {
        let (left_len, left) = self.all_columns(sides[0])?;
        let (right_len, right) = self.all_columns(sides[1])?;
        let len = left_len + right_len;
        self.limits.check_size(len, left.len(), "a `union`")?;
        let both =
            left.iter().zip(&right).map(|(left, right)| concatenated(left, right)).collect::<Outcome<Vec<_>>>()?;
        let rows = Rows { len, columns: sides[0].columns().into_iter().zip(both.iter().cloned()).collect() };
        if operator == SetOperator::Union && keeps_repeats {
            return Ok(rows);
        }
        let labels = Labels::of(&both, len)?;
        if operator == SetOperator::Union {
            return rows.take(labels.firsts);
        }
        // Each row on the right matches one on the left.
        let mut unmatched = vec![0_usize; labels.firsts.len()];
        for &label in &labels.of_row[left_len..] {
            unmatched[label as usize] += 1;
        }
        let is_kept = |&row: &IdxSize| {
            let label = labels.of_row[row as usize] as usize;
            let is_matched = unmatched[label] > 0;
            unmatched[label] -= usize::from(is_matched);
            is_matched == (operator == SetOperator::Intersect) && (keeps_repeats || labels.firsts[label] == row)
        };
        rows.take((0..left_len as IdxSize).filter(is_kept).collect())
    }

    /// Shorter arrays are filled out with nulls.
    fn unnest(&mut self, arrays: &Columns<Scalar>, rows: &Rows, wanted: &Wanted) -> Outcome<Rows> {
        let mut flattened = Vec::new();
        let mut lengths = vec![0; rows.len];
        for (id, array) in arrays {
            let (items, slices) = items_of(&self.column(array, rows)?)?;
            lengths.iter_mut().zip(&slices).for_each(|(longest, [_, length])| *longest = *length.max(longest));
            flattened.push((*id, items, slices));
        }
        let mut result = rows.only(wanted);
        let len = lengths.iter().map(|&length| length as usize).sum();
        self.limits.check_size(len, result.columns.len() + arrays.len(), "an `unnest`")?;
        let each_item =
            || lengths.iter().enumerate().flat_map(|(row, &length)| (0..length).map(move |item| (row, item)));
        result = result.gather(&places(each_item().map(|(row, _)| row as IdxSize).collect()))?;
        for (id, items, slices) in flattened {
            let places: Vec<_> =
                each_item().map(|(row, item)| (item < slices[row][1]).then_some(slices[row][0] + item)).collect();
            result.columns.push((id, gather(&items, &of_numbers(&places))?));
        }
        Ok(result)
    }
}
