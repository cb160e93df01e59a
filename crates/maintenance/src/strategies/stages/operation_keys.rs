//! The key `operations`, which the simulations, `optimal_policy` and `programme` share.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use talweg_core::error::Result;
use talweg_core::quantity::{Invalid, NonNegative};
use talweg_core::stage::Setup;

use crate::sojourns::States;
use crate::strategies::Operation;

const MAX_OPERATIONS: usize = 100;
/// What a table says where a strategy does nothing.
pub const NO_OPERATION: &str = "none";
/// With `_eur`, each is a column of its own. The others are places of the net.
const RESERVED: [&str; 7] = [NO_OPERATION, "cost", "maintenance", "inspection", "state", "inspect", "unseen"];

pub type WrittenOperations = IndexMap<String, WrittenOperation>;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct WrittenOperation {
    /// The state in which it leaves the structure.
    to: Option<String>,
    /// The states in which it can be done. Default: any that is worse than `to`.
    from: Option<Vec<String>>,
    /// How long it takes in a simulation. Default: no time.
    years: Option<NonNegative>,
    /// In a simulation: the most that may start between two operations that reset the limits.
    limit: Option<u32>,
    /// Default: true if it ends in the first state and has no limit of its own.
    resets_limits: Option<bool>,
    /// Its price, for `optimal_policy` and `programme`. A simulation leaves prices to `costs`.
    pub cost_eur: Option<NonNegative>,
}

/// In the order written.
pub fn operations(written: &WrittenOperations, states: &States, setup: &Setup<'_>) -> Result<Vec<Operation>> {
    if written.len() > MAX_OPERATIONS {
        let cause = format!("it lists {}, and the limit is {MAX_OPERATIONS}", written.len());
        return Err(setup.invalid("operations", Invalid::new(cause, "merge the operations that are alike")));
    }
    written.iter().map(|(name, operation)| operation.checked(name, states, setup)).collect()
}

fn is_reserved(name: &str) -> bool {
    let stem = name.trim_end_matches(|symbol: char| symbol.is_ascii_digit());
    name.is_empty() || RESERVED.contains(&name) || ["state", "interval"].contains(&stem) || name.ends_with("_done")
}

/// `operation` is ordered in `state`, which it must improve.
pub fn check_improves(operation: &Operation, state: usize, states: &States) -> std::result::Result<(), Invalid> {
    let Operation { name, from, to, .. } = operation;
    if *to >= state {
        let cause =
            format!("`{name}` leads nowhere from {}: it ends in {}", states.describe(state), states.describe(*to));
        return Err(Invalid::new(
            cause,
            "give it a better `to`, or do it in a worse state; `states` runs from best to worst",
        ));
    }
    if from.as_ref().is_some_and(|from| !from.contains(&state)) {
        let cause = format!("`{name}` cannot be done in {}", states.describe(state));
        return Err(Invalid::new(cause, "add the state to its `from`, or order another operation"));
    }
    Ok(())
}

impl WrittenOperation {
    fn checked(&self, name: &str, states: &States, setup: &Setup<'_>) -> Result<Operation> {
        let key = format!("operations.{name}");
        let refuse = |cause: String, hint: &str| Err(setup.invalid(&key, Invalid::new(cause, hint)));
        if is_reserved(name) {
            return refuse(format!("talweg has its own use for the name `{name}`"), "give the operation another name");
        }
        let Some(to) = &self.to else {
            return refuse(
                format!("`{name}` leads nowhere"),
                "add `to: STATE`, the state in which it leaves the structure",
            );
        };
        let state = |part: &str, found: &String| setup.choose(&format!("{key}.{part}"), "state", found, states.names());
        let to = state("to", to)?;
        let from = self.from.as_ref().map(|names| names.iter().map(|name| state("from", name)).collect());
        let mut from: Option<Vec<usize>> = from.transpose()?;
        let worst = from.as_ref().map_or(Some(states.count() - 1), |from| from.iter().copied().max());
        let better = from.iter().flatten().copied().find(|&state| state < to);
        if let Some(state) = better.or(Some(worst.unwrap_or(to)).filter(|&worst| worst <= to)) {
            let cause =
                format!("`{name}` leads nowhere from {}: it ends in {}", states.describe(state), states.describe(to));
            return refuse(
                cause,
                "give it a `to` that is better than each state of `from`; `states` runs from best to worst",
            );
        }
        if let Some(from) = &mut from {
            from.retain(|&state| state > to);
        }
        Ok(Operation {
            name: name.to_owned(),
            years: self.years.map_or(0.0, NonNegative::get),
            from,
            to,
            limit: self.limit,
            resets_limits: self.resets_limits.unwrap_or(to == 0 && self.limit.is_none()),
        })
    }
}
