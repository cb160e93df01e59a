//! The keys that `optimal_policy` and `programme` share: what the owner may do, and at what cost.

use serde::Serialize;
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, NonNegative, Positive, Probability};
use talweg_core::stage::{Run, Setup};

use crate::markov::generator::Generator;
use crate::markov::optimal::{Costs, DecisionProcess};
use crate::sojourns::States;
use crate::strategies::stages::operation_keys::{self, WrittenOperations};
use crate::strategies::stages::prices::Prices;
use crate::strategies::stages::state_costs::{self, StateCosts};
use crate::strategies::{Discount, Operation};

const DEFAULT_INTERVALS_YEARS: [f64; 5] = [1.0, 2.0, 3.0, 5.0, 10.0];
const MAX_INTERVALS: usize = 200;
/// Below these, the equations of a policy lose most of their digits.
const LEAST_DISCOUNT_RATE: f64 = 1e-4;
const LEAST_INTERVAL_YEARS: f64 = 0.01;

/// Declares a stage's parameters: the shared keys, then its own. serde's `flatten` would let unknown keys pass.
macro_rules! params_with_decision {
    ($(#[$meta:meta])* pub struct $name:ident { $($own:tt)* }) => {
        $(#[$meta])*
        #[derive(serde::Deserialize, schemars::JsonSchema)]
        #[serde(deny_unknown_fields)]
        pub struct $name {
            /// The names of the states, from the best to the worst, or their number.
            states: $crate::sojourns::States,
            /// By name, each with `cost_eur` and `to`. They take no time.
            operations: $crate::strategies::stages::operation_keys::WrittenOperations,
            /// What a year in each state costs, such as the risk of a failed dam: a list from the best, or by name.
            state_cost_eur_per_year: Option<$crate::strategies::stages::state_costs::StateCosts>,
            /// The price of an inspection. Default: 0.
            inspection_cost_eur: Option<talweg_core::quantity::NonNegative>,
            /// A euro in t years is worth (1 + rate)^−t. For 3 %, give 0.03. It must be above zero.
            discount_rate: talweg_core::quantity::Probability,
            /// The times to the next inspection among which to choose. Default: 1, 2, 3, 5 and 10.
            intervals_years: Option<Vec<talweg_core::quantity::Positive>>,
            $($own)*
        }

        impl $name {
            fn decision_keys(&self) -> $crate::markov::stages::decision_keys::DecisionKeys<'_> {
                $crate::markov::stages::decision_keys::DecisionKeys {
                    states: &self.states,
                    operations: &self.operations,
                    state_costs: self.state_cost_eur_per_year.as_ref(),
                    inspection_cost_eur: self.inspection_cost_eur,
                    discount_rate: self.discount_rate,
                    intervals_years: self.intervals_years.as_deref(),
                }
            }
        }
    };
}
pub(crate) use params_with_decision;

pub struct DecisionKeys<'a> {
    pub states: &'a States,
    pub operations: &'a WrittenOperations,
    pub state_costs: Option<&'a StateCosts>,
    pub inspection_cost_eur: Option<NonNegative>,
    pub discount_rate: Probability,
    pub intervals_years: Option<&'a [Positive]>,
}

/// The keys, checked.
#[derive(Serialize)]
pub struct Decision {
    pub states: States,
    pub operations: Vec<Operation>,
    pub discount: Discount,
    pub intervals_years: Vec<f64>,
    operations_eur: Vec<f64>,
    inspection_eur: f64,
    state_costs: Option<StateCosts>,
}

impl DecisionKeys<'_> {
    pub fn checked(&self, setup: &Setup<'_>) -> Result<Decision> {
        let operations = operation_keys::operations(self.operations, self.states, setup)?;
        if operations.is_empty() {
            let hint = "list one, such as `rebuild: {cost_eur: 150000, to: STATE}`";
            return Err(setup.invalid("operations", Invalid::new("there is none to choose", hint)));
        }
        for Operation { name, .. } in operations.iter().filter(|operation| operation.limit.is_some()) {
            let warning = Error::input(format!("the `limit` of `{name}` is ignored"))
                .cause("the best policy depends on the state alone, and counts no operations")
                .hint("remove it here; a simulation that plays the policy can keep it");
            setup.warn(&format!("operations.{name}.limit"), warning);
        }
        let rate = self.discount_rate.get();
        if rate < LEAST_DISCOUNT_RATE {
            let cause = format!("found {rate}, but without discounting the cost of an endless future has no bound");
            let hint = format!("give {LEAST_DISCOUNT_RATE} or more, such as 0.03 for 3 %");
            return Err(setup.invalid("discount_rate", Invalid::new(cause, hint)));
        }
        setup.check_usual(state_costs::USUAL);
        Ok(Decision {
            states: self.states.clone(),
            operations,
            discount: Discount::new(rate),
            intervals_years: self.intervals_years(setup)?,
            operations_eur: self.operations_eur(setup)?,
            inspection_eur: self.inspection_cost_eur.map_or(0.0, NonNegative::get),
            state_costs: self.state_costs.cloned(),
        })
    }

    fn operations_eur(&self, setup: &Setup<'_>) -> Result<Vec<f64>> {
        let mut named = Vec::new();
        for (name, operation) in self.operations {
            let unpriced = Invalid::new(format!("`{name}` has no price"), "add `cost_eur: PRICE`");
            let price_eur = operation.cost_eur.ok_or_else(|| setup.invalid(&format!("operations.{name}"), unpriced))?;
            named.push((name.clone(), price_eur.get()));
        }
        let prices = Prices::of(named);
        prices.check(setup, "operations");
        Ok(prices.eur().to_vec())
    }

    fn intervals_years(&self, setup: &Setup<'_>) -> Result<Vec<f64>> {
        let Some(listed) = self.intervals_years else { return Ok(DEFAULT_INTERVALS_YEARS.to_vec()) };
        let refuse = |cause: String, hint: String| Err(setup.invalid("intervals_years", Invalid::new(cause, hint)));
        if !(1..=MAX_INTERVALS).contains(&listed.len()) {
            return refuse(format!("it lists {}", listed.len()), format!("list 1 to {MAX_INTERVALS}, as in [1, 2, 5]"));
        }
        if let Some(short) = listed.iter().find(|years| years.get() < LEAST_INTERVAL_YEARS) {
            return refuse(format!("found {}", short.get()), format!("give {LEAST_INTERVAL_YEARS} years or more"));
        }
        Ok(listed.iter().map(|years| years.get()).collect())
    }
}

impl Decision {
    pub fn costs(&self, run: &Run<'_>) -> Result<Costs> {
        Ok(Costs {
            operations_eur: self.operations_eur.clone(),
            inspection_eur: self.inspection_eur,
            states_eur_per_year: state_costs::read(run, self.state_costs.as_ref(), self.states.names())?,
        })
    }

    pub fn process(&self, generator: &Generator) -> DecisionProcess<'_> {
        DecisionProcess::new(generator, &self.operations, self.discount, &self.intervals_years)
    }
}

/// Warns if no state costs anything under any of `costs`.
pub fn check_states_cost<'a>(run: &Run<'_>, costs: impl IntoIterator<Item = &'a Costs>) {
    if costs.into_iter().flat_map(|costs| &costs.states_eur_per_year).all(|&cost| cost == 0.0) {
        let warning = Error::input("no state costs anything").cause("the best policy is then to do nothing");
        run.warn(warning.hint("give `state_cost_eur_per_year`, with the yearly loss that a failed structure brings"));
    }
}
