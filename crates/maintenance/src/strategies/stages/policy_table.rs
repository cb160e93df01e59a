//! A strategy as a table, which `optimal_policy` writes and a simulation plays.

use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, Positive};
use talweg_core::stage::{Port, Run, refused};
use talweg_core::table::rows;

use super::operation_keys::{NO_OPERATION, check_improves};
use crate::strategies::{Policy, Strategy};

pub const POLICY: &str = "policy";
pub const PORT: Port =
    Port::of::<Choice>(POLICY, "One more strategy, named `optimal`, as `optimal_policy` gives it.").optional();
const NAME: &str = "optimal";

rows! {
    struct Choice {
        /// The state found, from 1.
        state: usize,
        /// The operation to start, or `none`.
        operation: String,
        /// The time to the next inspection.
        next_inspection_years: Positive,
    }
}

/// `None` if the input is not wired.
pub fn read(run: &Run<'_>, policy: &Policy) -> Result<Option<Strategy>> {
    if !run.tables.contains_key(POLICY) {
        return Ok(None);
    }
    let mut choices: Vec<(usize, Choice)> = run.rows::<Choice>(POLICY)?.into_iter().enumerate().collect();
    choices.sort_by_key(|(_, choice)| choice.state);
    let count = policy.states.count();
    if !choices.iter().map(|(_, choice)| choice.state).eq(1..=count) {
        let cause = format!("it has {} rows, and each of the states 1 to {count} needs one", choices.len());
        return Err(refused(POLICY)(Invalid::new(cause, "give both stages the same `states`, and the same `by`")));
    }
    let names = || policy.operations.iter().map(|operation| &operation.name);
    let order = |(row, Choice { state, operation, .. }): &(usize, Choice)| {
        if operation == NO_OPERATION {
            return Ok(None);
        }
        let index = names().position(|name| name == operation);
        let index =
            index.ok_or_else(|| Error::unknown("operation", operation, names()).in_input(POLICY, Some(*row)))?;
        check_improves(&policy.operations[index], state - 1, &policy.states)
            .map_err(|invalid| refused(POLICY)(invalid.at_row(*row)))?;
        Ok(Some(index))
    };
    let is_taken = policy.strategies.iter().any(|strategy| strategy.name == NAME);
    Ok(Some(Strategy {
        name: if is_taken { format!("{NAME} ({POLICY})") } else { NAME.to_owned() },
        orders: choices.iter().map(order).collect::<Result<_>>()?,
        next_inspection_years: choices.iter().map(|(_, choice)| choice.next_inspection_years.get()).collect(),
    }))
}
