//! Joins. polars groups the rows of both sides by their keys, so the pairs are counted before any is made.

use polars::prelude::{IdxCa, IdxSize};

use super::executor::Executor;
use super::groups::Groups;
use super::rows::{Rows, Wanted, and_read_by};
use crate::plan::{JoinKind, Plan};
use crate::refusal::Outcome;
use crate::scalar::expression::Scalar;
use crate::scalar::keys::{Labels, complete};
use crate::scalar::operators::EQUAL;
use crate::scalar::series::{of_numbers, places, where_true};

/// Pairs are tested this many at a time, so that only those that pass take up memory.
const BATCH_PAIRS: usize = 1 << 18;
const STEP: &str = "a join";

/// Places of rows, on the left and on the right.
#[derive(Default)]
struct Pairs {
    left: Vec<IdxSize>,
    right: Vec<IdxSize>,
}

impl Executor<'_> {
    pub fn join(&mut self, sides: [&Plan; 2], kind: JoinKind, conditions: &[Scalar], wanted: &Wanted) -> Outcome<Rows> {
        let needed = and_read_by(wanted, conditions);
        let left = self.run(sides[0], &needed)?;
        let right = self.run(sides[1], &needed)?;
        let keys: Vec<[&Scalar; 2]> = conditions.iter().filter_map(|condition| key(condition, sides)).collect();
        let tests: Vec<&Scalar> = conditions.iter().filter(|condition| key(condition, sides).is_none()).collect();

        let left_keys = self.columns(keys.iter().map(|[key, _]| *key), &left)?;
        let right_keys = self.columns(keys.iter().map(|[_, key]| *key), &right)?;
        let labels = Labels::of_both(&left_keys, &right_keys, left.len + right.len)?;
        let right_groups = Groups::by_label(&labels.of_row[left.len..], labels.firsts.len());
        let has_key = complete(&left_keys, left.len);
        let partners = |row: usize| if has_key[row] { right_groups.group(labels.of_row[row] as usize) } else { &[] };

        let candidates = (0..left.len).map(|row| partners(row).len()).sum();
        let width = left.only(wanted).columns.len() + right.only(wanted).columns.len();
        if tests.is_empty() {
            self.limits.check_size(candidates, width, STEP)?;
        }
        self.limits.check_pairs(candidates)?;
        self.limits.visit(candidates + left.len + right.len)?;
        let mut pairs = Pairs::default();
        let mut batch = Pairs::default();
        for row in 0..left.len {
            batch.right.extend(partners(row));
            batch.left.resize(batch.right.len(), row as IdxSize);
            if batch.left.len() >= BATCH_PAIRS || row + 1 == left.len {
                let passed = self.passing(std::mem::take(&mut batch), &tests, [&left, &right])?;
                pairs.left.extend(passed.left);
                pairs.right.extend(passed.right);
                self.limits.check_size(pairs.left.len(), width, STEP)?;
            }
        }
        let [left_places, right_places] = with_unmatched(pairs, kind, left.len, right.len);
        Ok(left.only(wanted).gather(&left_places)?.beside(right.only(wanted).gather(&right_places)?))
    }

    fn passing(&mut self, mut pairs: Pairs, tests: &[&Scalar], [left, right]: [&Rows; 2]) -> Outcome<Pairs> {
        for &test in tests {
            let read = and_read_by(&Wanted::new(), [test]);
            let rows = left.only(&read).take(pairs.left.clone())?.beside(right.only(&read).take(pairs.right.clone())?);
            let passed = where_true(&self.column(test, &rows)?)?;
            let kept = |places: &[IdxSize]| passed.iter().map(|&pair| places[pair as usize]).collect();
            pairs = Pairs { left: kept(&pairs.left), right: kept(&pairs.right) };
        }
        Ok(pairs)
    }
}

/// The left's value and the right's, if the condition holds them equal.
fn key<'a>(condition: &'a Scalar, [left, right]: [&Plan; 2]) -> Option<[&'a Scalar; 2]> {
    let [first, second] = condition.operands_of(EQUAL)? else { return None };
    [[first, second], [second, first]]
        .into_iter()
        .find(|[of_left, of_right]| !right.gives_to(of_left) && !left.gives_to(of_right))
}

/// An outer join's rows without a partner: the left's stay in their places, and the right's come last.
fn with_unmatched(pairs: Pairs, kind: JoinKind, left_rows: usize, right_rows: usize) -> [IdxCa; 2] {
    if kind == JoinKind::Inner {
        return [places(pairs.left), places(pairs.right)];
    }
    let mut left = Vec::new();
    let mut right = Vec::new();
    let mut is_matched = vec![false; right_rows];
    let mut matches = pairs.left.into_iter().zip(pairs.right).peekable();
    for row in 0..left_rows as IdxSize {
        while let Some((_, partner)) = matches.next_if(|&(next, _)| next == row) {
            is_matched[partner as usize] = true;
            right.push(Some(partner));
        }
        if kind.keeps_left() && right.len() == left.len() {
            right.push(None);
        }
        left.resize(right.len(), Some(row));
    }
    if kind.keeps_right() {
        right.extend((0..right_rows).filter(|&row| !is_matched[row]).map(|row| Some(row as IdxSize)));
        left.resize(right.len(), None);
    }
    [of_numbers(&left), of_numbers(&right)]
}
