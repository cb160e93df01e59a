//! Computes one stage: each repeat on each group, stacked.

use indexmap::IndexMap;
use rayon::prelude::*;
use talweg_core::error::{Error, Result};
use talweg_core::random::Seed;
use talweg_core::stage::{Progress, Replicate, Run};
use talweg_core::table::{Key, Table};

use super::groups::Grouping;
use super::{check, slips};
use crate::pipeline::{Recipe, Step};

pub struct Computed {
    /// They follow the kind's outputs.
    pub tables: Vec<Table>,
    /// They have no place yet, so that they hold no path.
    pub warnings: Vec<Error>,
}

/// The stage in one replicate.
#[derive(Clone, Copy)]
pub struct InReplicate<'a> {
    pub recipe: &'a Recipe,
    pub seed: Seed,
    pub replicate: Replicate,
}

pub fn compute(
    step: &Step,
    inputs: &[Table],
    within: Option<InReplicate<'_>>,
    progress: &dyn Progress,
) -> Result<Computed> {
    let recipe = within.map_or(&*step.recipe, |within| within.recipe);
    let is_checked = (recipe.kind.checks_itself || within.is_some()) && recipe.by.is_empty();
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

    let named = |error, part: usize| in_part(error, step, &grouping, groups_of[part], &labels.take(&[part]));
    let run_part = |part: usize| {
        let group = groups_of[part];
        let tables =
            step.inputs.iter().enumerate().map(|(input, wire)| (wire.name.as_str(), grouping.table(input, group)));
        let seed = seed(recipe, within.map_or(recipe.seed, |within| within.seed), &labels, part)?;
        let mut run = Run::new(tables.collect(), seed, if counts_parts { &() } else { progress });
        run.replicate = within.map(|within| within.replicate);
        let outputs = recipe.repeats[repeats_of[part]]
            .run(&run)
            .and_then(|tables| tables.into_iter().map(Table::finite).collect());
        progress.advance(usize::from(counts_parts));
        outputs.map(|tables| Computed { tables, warnings: run.into_warnings() }).map_err(|error| named(error, part))
    };
    // Gathering before `?` makes the error that of the first part, whichever thread fails first.
    let results: Vec<Result<Computed>> = (0..parts).into_par_iter().map(run_part).collect();
    let mut results = results.into_iter().collect::<Result<Vec<_>>>()?;
    let mut warnings = Vec::new();
    if within.is_none() {
        warnings.extend(slips::in_inputs(step, inputs));
        warnings.extend(first_of_each_kind(&results, named));
    }
    if labels.columns().len() == 0 {
        return Ok(Computed { warnings, ..results.swap_remove(0) });
    }
    let stack = |output: usize| match &headings {
        Some(headings) if parts == 0 => Ok(Table::empty(&headings[output])),
        _ => {
            Table::stack_labelled(&labels, &results.iter().map(|part| part.tables[output].clone()).collect::<Vec<_>>())
        }
    };
    Ok(Computed { tables: (0..recipe.kind.outputs.len()).map(stack).collect::<Result<_>>()?, warnings })
}

/// A slip that a thousand groups share is told once, for the first of them.
fn first_of_each_kind(parts: &[Computed], named: impl Fn(Error, usize) -> Error) -> Vec<Error> {
    const MOST: usize = 10;
    let mut kinds: IndexMap<&str, (usize, &Error, usize)> = IndexMap::new();
    for (part, computed) in parts.iter().enumerate() {
        for warning in &computed.warnings {
            kinds.entry(&warning.details().problem).and_modify(|(.., more)| *more += 1).or_insert((part, warning, 0));
        }
    }
    let told = |(part, warning, more): (usize, &Error, usize)| {
        let mut warning = named(warning.clone(), part);
        if more > 0 {
            warning.details_mut().problem += &format!(" (and {more} more like it)");
        }
        warning
    };
    kinds.into_values().take(MOST).map(told).collect()
}

fn seed(recipe: &Recipe, root: Seed, labels: &Table, part: usize) -> Result<Seed> {
    recipe.streams.iter().try_fold(root, |seed, name| {
        let value = Key::from(labels.column(name)?.cell(part)).cell().to_string();
        Ok(seed.labelled(&value))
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
