//! The key `strategies`: by name, or as lists of the operations that each allows.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use talweg_core::error::Result;
use talweg_core::quantity::{Invalid, Positive};
use talweg_core::stage::Setup;
use talweg_core::yaml::ListOrMap;

use super::operation_keys::{NO_OPERATION, check_improves};
use crate::strategies::{Policy, Strategy};

const MAX_STRATEGIES: usize = 1000;

pub type WrittenStrategies = ListOrMap<Vec<String>, WrittenStrategy>;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct WrittenStrategy {
    /// The operation for each state that an inspection may find. In the others, nothing is done.
    #[serde(default, rename = "do")]
    orders: IndexMap<String, String>,
    /// Its own time between inspections.
    inspection_years: Option<Positive>,
    /// The time to the next inspection, for the states found that have one of their own.
    #[serde(default)]
    next_inspection_years: IndexMap<String, Positive>,
}

/// All operations; all but minor; all but major; corrective only.
pub fn of_the_papers() -> WrittenStrategies {
    let lists: [&[&str]; 4] =
        [&["minor", "major", "corrective"], &["major", "corrective"], &["minor", "corrective"], &["corrective"]];
    ListOrMap::List(lists.iter().map(|list| list.iter().map(|&name| name.to_owned()).collect()).collect())
}

/// `policy` gives the states and the operations, and `inspection_years` is the stage's.
pub fn strategies(
    written: &WrittenStrategies,
    policy: &Policy,
    inspection_years: Option<Positive>,
    setup: &Setup<'_>,
) -> Result<Vec<Strategy>> {
    let reader = Reader { policy, inspection_years, setup };
    let strategies: Vec<Strategy> = match written {
        ListOrMap::List(lists) => lists.iter().enumerate().map(|(index, list)| reader.listed(index, list)).collect(),
        ListOrMap::Map(named) => named.iter().map(|(name, own)| reader.named(name, own)).collect::<Result<_>>(),
    }?;
    if strategies.len() > MAX_STRATEGIES {
        let cause = format!("it lists {}, and the limit is {MAX_STRATEGIES}", strategies.len());
        return Err(setup.invalid("strategies", Invalid::new(cause, "let `optimal_policy` search among them")));
    }
    Ok(strategies)
}

struct Reader<'a> {
    policy: &'a Policy,
    inspection_years: Option<Positive>,
    setup: &'a Setup<'a>,
}

impl Reader<'_> {
    fn operation(&self, key: &str, name: &str) -> Result<usize> {
        let names: Vec<&String> = self.policy.operations.iter().map(|operation| &operation.name).collect();
        self.setup.choose(key, "operation", name, &names)
    }

    fn interval_years(&self, key: &str, own: Option<Positive>) -> Result<f64> {
        let lacks =
            || Invalid::new("it is not said when to inspect", "add `inspection_years` to the stage or the strategy");
        own.or(self.inspection_years).map(Positive::get).ok_or_else(|| self.setup.invalid(key, lacks()))
    }

    /// Each operation is done in the states of its `from`.
    fn listed(&self, index: usize, names: &[String]) -> Result<Strategy> {
        let key = format!("strategies.{index}");
        let mut orders = vec![None; self.policy.states.count()];
        for name in names {
            let operation = self.operation(&key, name)?;
            let from = self.policy.operations[operation].from.as_deref().unwrap_or_default();
            if from.is_empty() || from.iter().any(|&state| orders[state].is_some_and(|other| other != operation)) {
                let cause = format!("it is not clear in which states `{name}` is done");
                let hint = format!("name the strategy and its states, as in `early: {{do: {{STATE: {name}}}}}`");
                return Err(self.setup.invalid(&key, Invalid::new(cause, hint)));
            }
            from.iter().for_each(|&state| orders[state] = Some(operation));
        }
        let next_inspection_years = vec![self.interval_years(&key, None)?; orders.len()];
        Ok(Strategy { name: (index + 1).to_string(), orders, next_inspection_years })
    }

    fn named(&self, name: &str, written: &WrittenStrategy) -> Result<Strategy> {
        let states = &self.policy.states;
        let key = format!("strategies.{name}");
        let mut orders = vec![None; states.count()];
        for (found, operation) in &written.orders {
            let key = format!("{key}.do.{found}");
            let state = self.setup.choose(&key, "state", found, states.names())?;
            if operation != NO_OPERATION {
                let operation = self.operation(&key, operation)?;
                check_improves(&self.policy.operations[operation], state, states)
                    .map_err(|invalid| self.setup.invalid(&key, invalid))?;
                orders[state] = Some(operation);
            }
        }
        let mut own_years = vec![written.inspection_years; states.count()];
        for (found, &years) in &written.next_inspection_years {
            let key = format!("{key}.next_inspection_years.{found}");
            own_years[self.setup.choose(&key, "state", found, states.names())?] = Some(years);
        }
        let next_inspection_years =
            own_years.into_iter().map(|own| self.interval_years(&key, own)).collect::<Result<_>>()?;
        Ok(Strategy { name: name.to_owned(), orders, next_inspection_years })
    }
}
