//! Computes a step that stands for a stage in many replicates. `pipeline/replication.rs` describes its tables.

use rayon::prelude::*;
use talweg_core::error::{Error, Result};
use talweg_core::stage::{Progress, Replicate, Source, Varied};
use talweg_core::table::{Cell, Column, Groups, Key, Row, Table};

use super::compute::{Computed, InReplicate, compute};
use super::pool::Pool;
use crate::pipeline::{Recipe, Replication, Role, Step};
use crate::store::Hash;

/// With more left out, the ends of a 95 % interval are in doubt.
const MOST_FAILED_SHARE: f64 = 0.02;

/// One replicate's tables. It has none if it failed above this step.
type ReplicateTables = Result<Option<Vec<Table>>>;

pub fn replicate(
    step: &Step,
    replication: &Replication,
    inputs: &[Table],
    progress: &dyn Progress,
) -> Result<Computed> {
    let column = &replication.column;
    let named = |name: &str| step.inputs.iter().position(|wire| wire.name == name).map(|index| &inputs[index]);
    let by_output = || step.recipe.kind.outputs.iter().map(|port| named(port.name));
    let tables = match &replication.role {
        Role::Repeat { recipes, record_seed } => {
            return repeated(step, replication, recipes, *record_seed, inputs, progress);
        }
        Role::Pool { scenarios, seed } => {
            let pool = Pool::of(by_output().collect())?;
            let seed = Hash::seed_of(&(seed, "pool"));
            return stacked(replication, progress, |number| pool.draw(*scenarios, seed.item(number as u64)).map(Some));
        }
        Role::Gather => by_output().flatten().map(|table| sound(table, column)).collect::<Result<_>>()?,
        Role::Compare { size_ratios } => {
            let set = |&(source, size_ratio): &(Source, f64)| {
                let table = sound(named(source.name()).unwrap_or(&inputs[0]), column)?;
                let varied = |replicate| Varied { replicate, up_to: source.name().to_owned(), size_ratio };
                let rows: Vec<Varied> = table.values(column, column)?.into_iter().map(varied).collect();
                Varied::table(&rows).beside(&table.without(&[column]))
            };
            let sets = size_ratios.iter().map(set).collect::<Result<Vec<_>>>()?;
            let table =
                if sets.is_empty() { Varied::table(&[]).beside(&inputs[0].head(0))? } else { Table::stack(&sets)? };
            replication.kept.iter().map(|&is_kept| if is_kept { table.clone() } else { unfilled(column) }).collect()
        }
    };
    Ok(Computed { tables, warnings: Vec::new() })
}

fn unfilled(column: &str) -> Table {
    Table::new([(column, Column::of::<usize>(&[]))]).unwrap_or_default()
}

/// Without the rows of the replicates that failed.
fn sound(table: &Table, column: &str) -> Result<Table> {
    let numbers = table.column(column)?.cells().enumerate();
    Ok(table.take(&numbers.filter(|(_, cell)| cell.whole() > Some(0)).map(|(row, _)| row).collect::<Vec<_>>()))
}

fn repeated(
    step: &Step,
    replication: &Replication,
    recipes: &[std::sync::Arc<Recipe>],
    record_seed: Option<u64>,
    inputs: &[Table],
    progress: &dyn Progress,
) -> Result<Computed> {
    let column = &replication.column;
    let split = |(index, table): (usize, &Table)| match step.inputs[index].table.step.replication {
        Some(_) => Ok((table.without(&[column]), Some(table.groups(&[column])?))),
        None => Ok((table.clone(), None)),
    };
    let inputs: Vec<(Table, Option<Groups>)> = inputs.iter().enumerate().map(split).collect::<Result<_>>()?;
    let record = record_seed.map(|seed| Hash::seed_of(&(seed, "record")));
    stacked(replication, progress, |number| {
        let own = |(table, groups): &(Table, Option<Groups>)| {
            let Some(groups) = groups else { return Some(table.clone()) };
            let rows = |number: i64| groups.get(&vec![Key::Whole(number)]);
            rows(-(number as i64)).is_none().then(|| table.take(rows(number as i64).map_or(&[], Vec::as_slice)))
        };
        let Some(tables) = inputs.iter().map(own).collect::<Option<Vec<_>>>() else { return Ok(None) };
        let recipe = recipes.get(number - 1).unwrap_or(&step.recipe);
        // The base run's items branch from the root itself, so the replicates start from a branch of their own.
        let seed = recipe.seed.item(u64::MAX).item(number as u64);
        let replicate = Replicate { record: record.map(|seed| seed.item(number as u64)) };
        Ok(Some(compute(step, &tables, Some(InReplicate { recipe, seed, replicate }), &())?.tables))
    })
}

/// Runs every replicate, counted from 1, and stacks the outputs that are kept.
fn stacked(
    replication: &Replication,
    progress: &dyn Progress,
    run: impl Fn(usize) -> ReplicateTables + Sync,
) -> Result<Computed> {
    let Replication { count, column, kept, .. } = replication;
    progress.expect(*count);
    let kept_of = |number: usize| {
        let keep = |(table, &is_kept): (Table, &bool)| if is_kept { table } else { Table::default() };
        let outcome = run(number).map(|tables| Some(tables?.into_iter().zip(kept).map(keep).collect()));
        progress.advance(1);
        outcome
    };
    let outcomes: Vec<ReplicateTables> = (1..=*count).into_par_iter().map(kept_of).collect();
    let errors: Vec<(usize, &Error)> =
        (1..).zip(&outcomes).filter_map(|(number, own)| Some((number, own.as_ref().err()?))).collect();
    let first_error = errors.first().map(|&(number, error)| {
        let mut error = error.clone().within(format!("in replicate {number}"));
        // Its row is one of the replicate's own table.
        error.details_mut().input_row = None;
        error
    });
    let sound: Vec<Option<&Vec<Table>>> = outcomes.iter().map(|own| own.as_ref().ok()?.as_ref()).collect();
    let Some(model) = sound.iter().flatten().next().filter(|_| 2 * errors.len() <= *count) else {
        return Err(first_error.unwrap_or_else(|| Error::failure("every replicate has failed")));
    };
    if model.iter().any(|table| table.names().any(|name| name == column)) {
        let error = Error::input("the replicates cannot be numbered")
            .cause(format!("the stage has a column `{column}` of its own"));
        return Err(error.hint("give the pipeline `replicates: {column: ANOTHER_NAME}`"));
    }
    let numbers: Vec<i64> =
        (1..).zip(&sound).map(|(number, own)| if own.is_some() { number } else { -number }).collect();
    let labels = Table::new([(column, Column::of(&numbers))])?;
    let stack = |output: usize| {
        if !kept[output] {
            return Ok(unfilled(column));
        }
        let blank =
            Table::new(model[output].columns().map(|(name, own)| (name, Column::repeat(Cell::Empty, own.kind(), 1))))?;
        Table::stack_labelled(
            &labels,
            &sound.iter().map(|own| own.map_or(&blank, |own| &own[output]).clone()).collect::<Vec<_>>(),
        )
    };
    let warning = first_error.filter(|_| errors.len() as f64 > MOST_FAILED_SHARE * *count as f64).map(|first| {
        let details = first.details();
        Error::input(format!("{} of the {count} replicates are left out, so the interval is too narrow", errors.len()))
            .cause(format!("{}: {}", details.problem, details.cause.as_deref().unwrap_or_default()))
            .hint("a short record, or a wide law under `uncertain`, can give a draw that this stage refuses")
    });
    Ok(Computed { tables: (0..kept.len()).map(stack).collect::<Result<_>>()?, warnings: warning.into_iter().collect() })
}
