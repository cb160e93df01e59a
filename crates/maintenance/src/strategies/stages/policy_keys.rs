//! The keys that describe a maintenance policy, to a net and to a direct simulation alike.

use talweg_core::error::Result;
use talweg_core::quantity::Invalid;
use talweg_core::stage::Setup;

use super::slips::check_policies;
use crate::strategies::Policy;

const MAX_INSPECTIONS: f64 = 100_000.0;
const MAX_YEARLY_ROWS: f64 = 5e6;

/// What those keys come to.
#[derive(serde::Serialize)]
pub struct Schedule {
    /// One for each strategy.
    pub policies: Vec<Policy>,
    pub horizon_years: f64,
    pub batches: usize,
    pub yearly: bool,
}

impl Schedule {
    pub fn checked(self, setup: &Setup<'_>) -> Result<Self> {
        let refuse = |key, cause: String, hint| Err(setup.invalid(key, Invalid::new(cause, hint)));
        let Some(first) = self.policies.first() else {
            return refuse(
                "strategies",
                "the list is empty".into(),
                "list a strategy; `[[]]` is one with no maintenance",
            );
        };
        let inspections = self.horizon_years / first.inspection_years;
        let yearly_rows = self.horizon_years * (4 * self.policies.len() * self.batches) as f64;
        if inspections > MAX_INSPECTIONS {
            let cause = format!("that is {inspections:.1e} inspections a history, and the limit is {MAX_INSPECTIONS}");
            refuse("inspection_years", cause, "give the interval and the horizon in years")
        } else if self.yearly && yearly_rows > MAX_YEARLY_ROWS {
            let cause = format!("that is {yearly_rows:.1e} rows, and the limit is {MAX_YEARLY_ROWS:e}");
            refuse("yearly", cause, "use fewer batches, or a shorter horizon")
        } else {
            check_policies(setup, &self.policies, self.horizon_years);
            Ok(self)
        }
    }

    /// Whether any strategy allows any operation.
    pub fn has_operations(&self) -> bool {
        self.policies.iter().any(|policy| policy.allowed.contains(&true))
    }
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
            /// The time to the first inspection, and between inspections.
            inspection_years: talweg_core::quantity::Positive,
            /// How long a minor, a major and a corrective operation take.
            repair_years: [talweg_core::quantity::NonNegative; 3],
            /// The operations that each strategy allows. Default: all; all but minor; all but major; corrective only.
            strategies: Option<Vec<Vec<$crate::strategies::Operation>>>,
            /// The most minor operations between two corrective ones. Default: no limit.
            max_minor: Option<u32>,
            /// The most major operations between two corrective ones. Default: no limit.
            max_major: Option<u32>,
            /// Into how many batches the histories are split, for paired intervals. Default: 20.
            batches: Option<talweg_core::quantity::Count<10_000>>,
            /// Whether to fill the yearly tables.
            #[serde(default)]
            yearly: bool,
        }

        impl Params {
            fn schedule(&self, setup: &talweg_core::stage::Setup<'_>) -> talweg_core::error::Result<$crate::strategies::stages::policy_keys::Schedule> {
                use $crate::strategies::{Operation, Policy};
                let allowed = match &self.strategies {
                    Some(lists) => lists.iter().map(|list| Operation::ALL.map(|kind| list.contains(&kind))).collect(),
                    None => vec![[true, true, true], [false, true, true], [true, false, true], [false, false, true]],
                };
                let policy = |allowed| Policy {
                    inspection_years: self.inspection_years.get(),
                    repair_years: self.repair_years.map(|years| years.get()),
                    allowed,
                    limits: [self.max_minor, self.max_major],
                };
                let schedule = $crate::strategies::stages::policy_keys::Schedule {
                    policies: allowed.into_iter().map(policy).collect(),
                    horizon_years: self.horizon_years.get(),
                    batches: self.batches.map_or(20, |batches| batches.get()),
                    yearly: self.yearly,
                };
                schedule.checked(setup)
            }
        }
    };
}
pub use params_with_policy;
