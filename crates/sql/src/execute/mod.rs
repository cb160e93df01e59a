//! Runs a plan, step by step, on polars' columns.

mod aggregate;
mod evaluate;
mod executor;
mod groups;
mod join;
mod limits;
mod reduce;
mod rows;
mod steps;
mod subquery;
mod tables;
mod window;

use talweg_core::error::Result;
use talweg_core::table::{Column, Table};

use self::executor::Executor;
use crate::plan::Program;
use crate::refusal::Outcome;

pub fn execute(program: &Program, tables: &[Table]) -> Result<Table> {
    let columns = result(program, tables).map_err(|failure| failure.0)?;
    Table::new(program.headings.iter().map(|heading| heading.name.as_str()).zip(columns))
}

fn result(program: &Program, tables: &[Table]) -> Outcome<Vec<Column>> {
    let mut executor = Executor::new(program, tables);
    let (_, columns) = executor.all_columns(&program.result)?;
    executor.limits.check_text(&columns)?;
    columns
        .into_iter()
        .zip(&program.headings)
        .map(|(series, heading)| tables::to_column(&series, heading.kind))
        .collect()
}
