//! What keeps a runaway query from using up the memory or the day.

use polars::prelude::Series;
use talweg_core::table::Table;

use crate::refusal::{Outcome, too_large};

const MILLION: usize = 1_000_000;
const MOST_ROWS: usize = 10 * MILLION;
const MOST_CELLS: usize = 50 * MILLION;
const MOST_TEXT_BYTES: usize = 250 * MILLION;
/// Pairs of rows on which one join tests a condition.
const MOST_PAIRS: usize = 250 * MILLION;
/// Rows that joins, subqueries and moving windows go through, in all.
const MOST_VISITS: usize = 1000 * MILLION;
const FEWER_PAIRS: &str = "match rows with `=` in each join and subquery, write a window, or filter the tables first";

/// Large inputs raise each limit on size to twice what they hold.
pub struct Limits {
    rows: usize,
    cells: usize,
    text_bytes: usize,
    visits: usize,
}

impl Limits {
    pub fn of(inputs: &[Table]) -> Self {
        let twice = |size: fn(&Table) -> usize| 2 * inputs.iter().map(size).sum::<usize>();
        Self {
            rows: MOST_ROWS.max(twice(Table::len)),
            cells: MOST_CELLS.max(twice(|table| table.len() * table.columns().len())),
            text_bytes: MOST_TEXT_BYTES.max(twice(Table::memory_bytes)),
            visits: 0,
        }
    }

    pub fn check_size(&self, rows: usize, columns: usize, step: &str) -> Outcome<()> {
        let (limit, things) = match rows {
            _ if rows > self.rows => (self.rows, "rows"),
            _ if rows.saturating_mul(columns) > self.cells => (self.cells, "cells"),
            _ => return Ok(()),
        };
        let cause = format!("{step} gives more than the limit of {} million {things}", limit / MILLION);
        Err(too_large(cause, "see that each join has its `on`; filter or group the tables first, in a `with`"))
    }

    pub fn check_text(&self, columns: &[Series]) -> Outcome<()> {
        let chunks = columns.iter().filter_map(|column| column.try_str()).flat_map(|texts| texts.downcast_iter());
        if chunks.map(|chunk| chunk.total_bytes_len()).sum::<usize>() <= self.text_bytes {
            return Ok(());
        }
        let cause = format!("the result holds more than the limit of {} MB of text", self.text_bytes / MILLION);
        Err(too_large(cause, "select fewer rows, or shorter texts"))
    }

    pub fn check_pairs(&self, pairs: usize) -> Outcome<()> {
        if pairs <= MOST_PAIRS {
            return Ok(());
        }
        let cause = format!("a join tests more than the limit of {} million pairs of rows", MOST_PAIRS / MILLION);
        Err(too_large(cause, FEWER_PAIRS))
    }

    pub fn visits(&self) -> usize {
        self.visits
    }

    pub fn visit(&mut self, rows: usize) -> Outcome<()> {
        self.visits = self.visits.saturating_add(rows);
        self.check_room_for(0)
    }

    /// Refuses a subquery early, if the runs that are left would pass the limit at the pace of a sample of them.
    /// The sample's dearest tenth counts as nothing, so that a few unusual runs refuse no query.
    pub fn check_pace(&self, visits_of_sample: &mut [usize], runs_left: usize) -> Outcome<()> {
        let runs = visits_of_sample.len();
        visits_of_sample.sort_unstable();
        let usual = visits_of_sample[..runs - runs / 10].iter().sum::<usize>() / runs;
        self.check_room_for(usual.saturating_mul(runs_left))
    }

    fn check_room_for(&self, rows: usize) -> Outcome<()> {
        if self.visits.saturating_add(rows) <= MOST_VISITS {
            return Ok(());
        }
        let cause = format!("it goes through more than the limit of {} million rows in all", MOST_VISITS / MILLION);
        Err(too_large(cause, FEWER_PAIRS))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pace_is_that_of_the_usual_runs() {
        let is_refused = |dear_runs: usize, runs_left: usize| {
            let mut sample = [100; 50];
            sample[..dear_runs].fill(50 * MILLION);
            Limits::of(&[]).check_pace(&mut sample, runs_left).is_err()
        };
        // Five dear runs of the fifty count as nothing. A sixth adds a million rows to each run that is left.
        assert!(!is_refused(5, MILLION) && !is_refused(6, 999) && is_refused(6, 1000));
    }
}
