//! A subquery's answer for each row. It is run once for each distinct value of the outer columns that it reads.

use polars::chunked_array::ops::row_encode::encode_rows_unordered;
use polars::prelude::{IdxSize, IntoColumn, Series};

use super::evaluate::Live;
use super::executor::{Executor, Index};
use super::groups::Groups;
use super::rows::{Rows, Wanted, gather};
use crate::plan::{Plan, Question, Step, Subquery};
use crate::refusal::{Outcome, bad_value};
use crate::scalar::expression::Scalar;
use crate::scalar::keys::{Labels, membership};
use crate::scalar::operators::EQUAL;
use crate::scalar::series::{UNNAMED, of_booleans, of_numbers};

/// So many runs of a subquery tell how long all of them would take.
const SAMPLE_RUNS: usize = 50;

/// The groups that have rows. Multiples of the golden ratio spread any first few of them evenly over the table.
fn scattered(groups: &Groups) -> Vec<&[IdxSize]> {
    const GOLDEN_SHARE: u32 = 0x9e37_79b9;
    let mut order: Vec<usize> = (0..groups.slices.len()).collect();
    order.sort_by_key(|&index| (index as u32).wrapping_mul(GOLDEN_SHARE));
    order.into_iter().map(|index| groups.group(index)).filter(|members| !members.is_empty()).collect()
}

impl Executor<'_> {
    pub fn answer(&mut self, index: usize, asking: &Scalar, rows: &Rows, live: Live<'_>) -> Outcome<Series> {
        let subquery = &self.program.subqueries[index];
        let operands = asking.operands.iter().map(|operand| self.live_column(operand, rows, live));
        let operands = operands.collect::<Outcome<Vec<_>>>()?;
        let (outer, sought) = operands.split_at(subquery.outer.len());
        let labels = Labels::of(outer, rows.len)?;
        let mut groups = Groups::by_label(&labels.of_row, labels.firsts.len());
        if let Some(live) = live {
            let is_live: Vec<_> = live.iter().collect();
            groups = groups.retained(|place| is_live[groups.members[place] as usize] == Some(true));
        }

        let repeated = std::mem::replace(&mut self.repeats, true);
        let bound_before = self.outer.len();
        let mut answers = Series::new_empty(UNNAMED, &asking.ty.polars());
        let mut answer_of_row = vec![None; rows.len];
        let runs = scattered(&groups);
        let mut visits_of_runs = Vec::new();
        for &members in &runs {
            let visits_before = self.limits.visits();
            self.outer.extend(
                subquery.outer.iter().copied().zip(outer.iter().map(|values| values.slice(members[0].into(), 1))),
            );
            let answer = self.ask(subquery, sought, members)?;
            self.outer.truncate(bound_before);
            for (place, &row) in members.iter().enumerate() {
                answer_of_row[row as usize] = Some((answers.len() + place.min(answer.len() - 1)) as IdxSize);
            }
            answers.append(&answer)?;
            visits_of_runs.push(self.limits.visits() - visits_before);
            if visits_of_runs.len() == SAMPLE_RUNS {
                self.limits.check_pace(&mut visits_of_runs, runs.len() - SAMPLE_RUNS)?;
            }
        }
        self.repeats = repeated;
        gather(&answers.rechunk(), &of_numbers(&answer_of_row))
    }

    /// One answer for all the members, or one for each.
    fn ask(&mut self, subquery: &Subquery, sought: &[Series], members: &[IdxSize]) -> Outcome<Series> {
        match subquery.question {
            Question::Exists => Ok(of_booleans(&[Some(self.run(&subquery.plan, &Wanted::new())?.len > 0)])),
            Question::Contains => {
                let (len, set) = self.all_columns(&subquery.plan)?;
                self.limits.visit(len)?;
                membership(
                    &sought.iter().map(|values| values.take_slice(members)).collect::<Result<Vec<_>, _>>()?,
                    &set,
                )
            }
            Question::Value => match self.all_columns(&subquery.plan)? {
                (0, only) => Ok(Series::full_null(UNNAMED, 1, only[0].dtype())),
                (1, only) => Ok(only[0].clone()),
                (len, _) => Err(bad_value(
                    format!("a subquery that stands for one value gives {len} rows"),
                    "aggregate its rows, add `order by … limit 1`, or write `in` for `=`",
                )),
            },
        }
    }

    /// The rows that a filter of the form `inner = outer` keeps, found without going through them all each time.
    pub fn look_up(&mut self, input: &Plan, step: &Step, rows: &Rows) -> Outcome<Option<Vec<IdxSize>>> {
        let Step::Filter(condition) = step else { return Ok(None) };
        let Some([first, second]) = condition.operands_of(EQUAL) else { return Ok(None) };
        let is_key_and_sought = |[key, sought]: &[&Scalar; 2]| {
            !key.reads(&|id| rows.find(id).is_none()) && !sought.reads(&|id| rows.find(id).is_some())
        };
        let input = std::ptr::from_ref(input);
        let found = [[first, second], [second, first]].into_iter().find(is_key_and_sought);
        let Some([key, sought]) = found.filter(|_| rows.len > 0 && self.kept.contains_key(&input)) else {
            return Ok(None);
        };
        if !self.indexes.contains_key(&input) {
            let mut index = Index::new();
            for (row, key) in encoded(self.column(key, rows)?)?.into_iter().enumerate() {
                index.entry(key).or_default().push(row as IdxSize);
            }
            self.indexes.insert(input, index);
        }
        let sought = self.column(sought, &Rows::without_columns(1))?;
        if sought.null_count() > 0 {
            return Ok(Some(Vec::new()));
        }
        let found = self.indexes[&input].get(&encoded(sought)?[0]).cloned().unwrap_or_default();
        self.limits.visit(found.len())?;
        Ok(Some(found))
    }
}

fn encoded(values: Series) -> Outcome<Vec<Vec<u8>>> {
    Ok(encode_rows_unordered(&[values.into_column()])?.iter().map(|bytes| bytes.unwrap_or_default().to_vec()).collect())
}
