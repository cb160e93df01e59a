//! Where a stage's error or warning points.

use talweg_core::error::Error;

use crate::pipeline::Step;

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
    if let Some(key) = error.details_mut().key.take() {
        error = error.at(step.recipe.with.locate(key.split('.')));
    }
    error.at(&step.recipe.at).within(format!("stage `{}`", step.name))
}
