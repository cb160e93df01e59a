//! The keys that describe a maintenance policy, to a net and to a direct simulation alike.

use serde::Serialize;
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Count, Invalid, NonNegative, Positive, Probability};
use talweg_core::stage::{Run, Setup, refused};
use talweg_core::yaml::ListOrMap;

use super::operation_keys::{self, WrittenOperations};
use super::policy_table::{self, POLICY};
use super::slips::check_policy;
use super::strategy_keys::{self, WrittenStrategies};
use crate::sojourns::States;
use crate::strategies::{Discount, Horizon, Policy, Strategy};

const MAX_INSPECTIONS: f64 = 100_000.0;
const MAX_YEARLY_ROWS: f64 = 5e6;
const MAX_DISCOUNT_RATES: usize = 100;

/// What those keys come to.
#[derive(Clone, Serialize)]
pub struct Schedule {
    pub policy: Policy,
    pub has_named_strategies: bool,
    pub horizon: Horizon,
    pub batches: usize,
}

/// The keys as `params_with_policy!` has read them.
pub struct PolicyKeys<'a> {
    pub horizon_years: Positive,
    pub inspection_years: Option<Positive>,
    pub states: &'a Option<States>,
    pub initial_state: &'a Option<String>,
    pub inspected_at_start: bool,
    pub operations: &'a Option<WrittenOperations>,
    pub strategies: &'a Option<WrittenStrategies>,
    pub repair_years: Option<[NonNegative; 3]>,
    pub limits: [Option<u32>; 2],
    pub batches: Option<Count<10_000>>,
    pub yearly: bool,
    pub discount_rates: &'a Option<Vec<Probability>>,
}

impl PolicyKeys<'_> {
    /// `states` is how many there are if the key of that name does not say.
    pub fn schedule(&self, states: usize, setup: &Setup<'_>) -> Result<Schedule> {
        let mut policy = self.operations(self.states.clone().unwrap_or(States::numbered(states)), setup)?;
        if let Some(name) = self.initial_state {
            policy.initial_state = setup.choose("initial_state", "state", name, policy.states.names())?;
        }
        policy.inspected_at_start = self.inspected_at_start;
        let of_the_papers = self.operations.is_none().then(strategy_keys::of_the_papers);
        let written = self.strategies.as_ref().or(of_the_papers.as_ref());
        let strategies =
            written.map(|written| strategy_keys::strategies(written, &policy, self.inspection_years, setup));
        policy.strategies = strategies.transpose()?.unwrap_or_default();

        let mut rates: Vec<f64> = self.discount_rates.iter().flatten().map(|rate| rate.get()).collect();
        rates.retain(|&rate| rate > 0.0);
        rates.sort_by(f64::total_cmp);
        rates.dedup();
        let discounts = rates.into_iter().map(Discount::new).collect();
        let schedule = Schedule {
            policy,
            has_named_strategies: matches!(written, Some(ListOrMap::Map(_))),
            horizon: Horizon { years: self.horizon_years.get(), yearly: self.yearly, discounts },
            batches: self.batches.map_or(20, Count::get),
        };
        schedule.check_size().map_err(|(key, invalid)| setup.invalid(key, invalid))?;
        check_policy(setup, &schedule.policy, schedule.horizon.years);
        Ok(schedule)
    }

    /// A policy with no strategy yet.
    fn operations(&self, states: States, setup: &Setup<'_>) -> Result<Policy> {
        let refuse = |key, cause: String, hint| Err(setup.invalid(key, Invalid::new(cause, hint)));
        let short_keys = ["repair_years", "max_minor", "max_major"];
        let operations = match (self.operations, self.repair_years) {
            (Some(written), _) => {
                if let Some(key) =
                    short_keys.into_iter().find(|key| setup.with.get(key).is_some_and(|own| !own.is_null()))
                {
                    let hint =
                        "remove it, or set it to `null`: each of the `operations` has its own `years` and `limit`";
                    return refuse(
                        key,
                        "it describes the papers' three operations, and `operations` replaces them".into(),
                        hint,
                    );
                }
                operation_keys::operations(written, &states, setup)?
            }
            (None, None) => {
                let hint = "add `operations`, or `repair_years` for a minor, a major and a corrective one";
                return refuse("operations", "no operation is described".into(), hint);
            }
            (None, Some(_)) if states.count() != States::OF_THE_PAPERS => {
                let cause = format!("there are {} states, and `repair_years` is for the papers' four", states.count());
                return refuse(
                    "states",
                    cause,
                    "describe your own `operations` and `strategies`, or go back to four states",
                );
            }
            (None, Some(years)) => Policy::of_the_papers(1.0, years.map(NonNegative::get), self.limits).operations,
        };
        Ok(Policy { states, initial_state: 0, inspected_at_start: false, operations, strategies: Vec::new() })
    }
}

impl Schedule {
    /// The key to blame, and why.
    fn check_size(&self) -> std::result::Result<(), (&'static str, Invalid)> {
        let Self { policy, horizon, batches, .. } = self;
        for strategy in &policy.strategies {
            check_inspections(strategy, horizon.years).map_err(|invalid| ("inspection_years", invalid))?;
        }
        let yearly_rows = horizon.years * (policy.states.count() * policy.strategies.len().max(1) * batches) as f64;
        if horizon.yearly && yearly_rows > MAX_YEARLY_ROWS {
            let cause = format!("that is {yearly_rows:.1e} rows, and the limit is {MAX_YEARLY_ROWS:e}");
            return Err(("yearly", Invalid::new(cause, "use fewer batches, or a shorter horizon")));
        }
        if horizon.discounts.len() > MAX_DISCOUNT_RATES {
            return Err(("discount_rates", Invalid::new(format!("the limit is {MAX_DISCOUNT_RATES}"), "list fewer")));
        }
        Ok(())
    }

    /// With the strategy of the input `policy`, if that is wired.
    pub fn completed(&self, run: &Run<'_>) -> Result<Self> {
        let mut schedule = self.clone();
        // Batches only serve a run's own intervals.
        if run.replicate.is_some() {
            schedule.batches = 1;
        }
        if let Some(strategy) = policy_table::read(run, &self.policy)? {
            check_inspections(&strategy, self.horizon.years).map_err(refused(POLICY))?;
            schedule.policy.strategies.push(strategy);
            schedule.has_named_strategies = true;
        }
        if schedule.policy.strategies.is_empty() {
            return Err(Error::input("invalid `strategies`")
                .cause("the list is empty")
                .hint("add one, such as `strategies: {late: {do: {STATE: OPERATION}}}`; `[[]]` is one with no maintenance")
                .in_key("strategies"));
        }
        Ok(schedule)
    }
}

fn check_inspections(strategy: &Strategy, horizon_years: f64) -> std::result::Result<(), Invalid> {
    let inspections = horizon_years / strategy.intervals_years()[0];
    if inspections > MAX_INSPECTIONS {
        let cause = format!("that is {inspections:.1e} inspections a history, and the limit is {MAX_INSPECTIONS}");
        return Err(Invalid::new(cause, "give the interval and the horizon in years"));
    }
    Ok(())
}

/// Declares a stage's `Params`: its own keys, then the policy's. serde cannot flatten a struct and still
/// refuse unknown keys.
#[macro_export]
macro_rules! params_with_policy {
    ($(#[$meta:meta])* pub struct Params { $($own:tt)* }) => {
        $(#[$meta])*
        #[derive(serde::Deserialize, schemars::JsonSchema)]
        #[serde(deny_unknown_fields)]
        pub struct Params {
            $($own)*
            /// The length of a history.
            horizon_years: talweg_core::quantity::Positive,
            /// The time to the first inspection, and between inspections, unless a strategy has its own.
            inspection_years: Option<talweg_core::quantity::Positive>,
            /// Their names from the best to the worst, or their number. Default: as many as the thresholds make, or 4.
            states: Option<$crate::sojourns::States>,
            /// The state in which a history starts. Default: the first.
            initial_state: Option<String>,
            /// Whether an inspection, which is not counted, has just found that state. Its operation then starts at once.
            #[serde(default)]
            inspected_at_start: bool,
            /// By name. Default: the papers' `minor`, `major` and `corrective`, with `repair_years`.
            operations: Option<$crate::strategies::stages::operation_keys::WrittenOperations>,
            /// By name, or as a list of the operations that each allows. Default, with `repair_years`: all; all but
            /// minor; all but major; corrective only.
            strategies: Option<$crate::strategies::stages::strategy_keys::WrittenStrategies>,
            /// In place of `operations`: how long a minor, a major and a corrective operation take.
            repair_years: Option<[talweg_core::quantity::NonNegative; 3]>,
            /// With `repair_years`: the most minor operations between two corrective ones. Default: no limit.
            max_minor: Option<u32>,
            /// Likewise, the most major ones.
            max_major: Option<u32>,
            /// Into how many batches the histories are split, for paired intervals. Default: 20.
            batches: Option<talweg_core::quantity::Count<10_000>>,
            /// Whether to fill the yearly tables.
            #[serde(default)]
            yearly: bool,
            /// The rates at which `amounts` is also discounted. Without it, a `costs` stage that discounts simulates again.
            discount_rates: Option<Vec<talweg_core::quantity::Probability>>,
        }

        impl Params {
            fn policy_keys(&self) -> $crate::strategies::stages::policy_keys::PolicyKeys<'_> {
                $crate::strategies::stages::policy_keys::PolicyKeys {
                    horizon_years: self.horizon_years,
                    inspection_years: self.inspection_years,
                    states: &self.states,
                    initial_state: &self.initial_state,
                    inspected_at_start: self.inspected_at_start,
                    operations: &self.operations,
                    strategies: &self.strategies,
                    repair_years: self.repair_years,
                    limits: [self.max_minor, self.max_major],
                    batches: self.batches,
                    yearly: self.yearly,
                    discount_rates: &self.discount_rates,
                }
            }
        }
    };
}
pub use params_with_policy;
