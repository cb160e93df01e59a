//! Inputs that hold several runs, told apart by a `run` column.

use talweg_core::error::Result;
use talweg_core::stage::Run;

pub const RUN: &str = "run";

/// An input's rows, by run. Without the column, every run has them all.
pub struct RowsByRun {
    /// In the order of their runs.
    rows: Vec<usize>,
    /// The run of each of them.
    runs: Option<Vec<i64>>,
}

impl RowsByRun {
    pub fn of(run: &Run<'_>, input: &str) -> Result<Self> {
        let Some(table) = run.tables.get(input) else { return Ok(Self { rows: Vec::new(), runs: None }) };
        let mut rows = Vec::from_iter(0..table.len());
        if table.find(RUN).is_none() {
            return Ok(Self { rows, runs: None });
        }
        let mut runs: Vec<i64> = table.values(RUN, input)?;
        rows.sort_by_key(|&row| runs[row]);
        runs.sort_unstable();
        Ok(Self { rows, runs: Some(runs) })
    }

    /// Each run once, in rising order, if the input has the column.
    pub fn numbers(&self) -> Option<Vec<i64>> {
        let mut numbers = self.runs.clone()?;
        numbers.dedup();
        Some(numbers)
    }

    pub fn rows(&self, number: Option<i64>) -> &[usize] {
        let Some((runs, number)) = self.runs.as_ref().zip(number) else { return &self.rows };
        let first = runs.partition_point(|&own| own < number);
        let count = runs[first..].iter().take_while(|&&own| own == number).count();
        &self.rows[first..][..count]
    }
}
