//! Computes one step: each repeat on each group, stacked.

use rayon::prelude::*;

use super::check;
use super::groups::Grouping;
use crate::error::{Error, Result, catching};
use crate::models::random::Seed;
use crate::pipeline::Step;
use crate::stages::{Progress, Run};
use crate::store::Hash;
use crate::table::{Key, Table};

/// `inputs` follows `step.inputs`. The result follows the kind's outputs.
pub fn execute(step: &Step, inputs: &[Table], progress: &dyn Progress) -> Result<Vec<Table>> {
    let result = catching(|| compute(step, inputs, progress)).unwrap_or_else(|cause| Err(Error::internal(cause)));
    result.map_err(|error| place(error, step))
}

fn compute(step: &Step, inputs: &[Table], progress: &dyn Progress) -> Result<Vec<Table>> {
    let recipe = &step.recipe;
    let is_checked = recipe.kind.checks_itself && recipe.by.is_empty();
    let headings = if is_checked { None } else { check::outputs(step, inputs.iter().map(Table::headings).collect())? };
    let mut precedence: Vec<usize> = (0..inputs.len()).collect();
    let port = |input: usize| recipe.kind.inputs.iter().position(|port| port.name == step.inputs[input].name);
    precedence.sort_by_key(|&input| port(input).unwrap_or(usize::MAX));
    let grouping = Grouping::new(inputs, &recipe.by, precedence)?;

    let repeats = recipe.repeats.len();
    let (groups_of, repeats_of): (Vec<usize>, Vec<usize>) =
        (0..grouping.len() * repeats).map(|part| (part / repeats, part % repeats)).unzip();
    let parts = groups_of.len();
    let labels = grouping.labels.take(&groups_of).beside(&recipe.labels.take(&repeats_of))?;
    // Many parts are counted themselves; the items of a few are a finer measure.
    let counts_parts = parts > 50;
    progress.expect(if counts_parts { parts } else { 0 });

    let run_part = |part: usize| {
        let group = groups_of[part];
        let tables =
            step.inputs.iter().enumerate().map(|(input, wire)| (wire.name.as_str(), grouping.table(input, group)));
        let seed = seed(step, &labels, part)?;
        let run = Run { tables: tables.collect(), seed, progress: if counts_parts { &() } else { progress } };
        let outputs = recipe.repeats[repeats_of[part]]
            .run(&run)
            .and_then(|tables| tables.into_iter().map(Table::finite).collect());
        progress.advance(usize::from(counts_parts));
        outputs.map_err(|error| in_part(error, step, &grouping, group, &labels.take(&[part])))
    };
    // Gathering before `?` makes the error that of the first part, whichever thread fails first.
    let results: Vec<Result<Vec<Table>>> = (0..parts).into_par_iter().map(run_part).collect();
    let mut results = results.into_iter().collect::<Result<Vec<_>>>()?;
    if labels.columns().len() == 0 {
        return Ok(results.swap_remove(0));
    }
    let stack = |output: usize| match &headings {
        Some(headings) if parts == 0 => Ok(Table::empty(&headings[output])),
        _ => Table::stack_labelled(&labels, &results.iter().map(|tables| tables[output].clone()).collect::<Vec<_>>()),
    };
    (0..recipe.kind.outputs.len()).map(stack).collect()
}

fn seed(step: &Step, labels: &Table, part: usize) -> Result<Seed> {
    step.recipe.streams.iter().try_fold(step.recipe.seed, |seed, name| {
        let value = Key::from(labels.column(name)?.cell(part)).cell().to_string();
        Ok(seed.item(Hash::of(value.as_bytes()).first_bits()))
    })
}

/// Names the part in which an error arose, and counts its row in the whole input.
fn in_part(mut error: Error, step: &Step, grouping: &Grouping, group: usize, label: &Table) -> Error {
    if let Some(blamed) = &mut error.details_mut().input_row
        && let Some(input) = step.inputs.iter().position(|wire| wire.name == blamed.input)
        && let Some(rows) = grouping.rows(input, group)
    {
        blamed.row = blamed.row.and_then(|row| rows.get(row).copied());
    }
    let values: Vec<String> = label.columns().map(|(name, column)| format!("{name} = {}", column.cell(0))).collect();
    if values.is_empty() { error } else { error.within(format!("for {}", values.join(", "))) }
}

/// Gives a step's error its stage, and the file and line to change.
pub fn place(mut error: Error, step: &Step) -> Error {
    if let Some(blamed) = error.details_mut().input_row.take()
        && let Some(wire) = step.inputs.iter().find(|wire| wire.name == blamed.input)
    {
        let origin = match &wire.table.step.recipe.repeats[..] {
            [reader] => reader.origin(blamed.row),
            _ => None,
        };
        let table = wire.table.name();
        let row = blamed.row.map(|row| row + 1);
        let remark = match (&origin, row) {
            (Some(_), Some(row)) => format!("row {row} of `{table}`, read at {}", wire.at),
            (Some(origin), None) => format!("`{table}` comes from {origin}"),
            (None, Some(row)) => format!("row {row} of `{table}`"),
            (None, None) => format!("the table is `{table}`"),
        };
        let cause = error.details_mut().cause.take();
        error = error.cause(cause.map_or(remark.clone(), |cause| format!("{cause} ({remark})")));
        error = error.at(origin.filter(|_| row.is_some()).unwrap_or_else(|| wire.at.to_string()));
    }
    error.at(&step.recipe.at).within(format!("stage `{}`", step.name))
}
