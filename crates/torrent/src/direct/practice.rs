//! How an owner inspects, repairs and pays, beyond what a policy says.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::quantity::{Count, Probability};

/// What a net cannot hold. Each default leaves the policy as it is.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Practice {
    /// Brings each inspection forward, from 1 January to the first day of this month in the year before.
    pub inspection_month: Count<12>,
    /// Also inspects after each event.
    pub inspect_after_events: bool,
    /// Starts an operation after each event, whatever the strategy: that of the state, or in state 1 that of state 2.
    pub repair_after_events: bool,
    /// The share of the deposit and jams that an operation removes, or of the scour that it mends.
    pub repair_share: Probability,
    /// The chance that an inspection is one state off, as often better as worse.
    pub misread_chance: Probability,
    /// As in the papers, events spare a structure under repair, and its state never improves by itself.
    pub as_in_papers: bool,
}

impl Default for Practice {
    fn default() -> Self {
        Self {
            inspection_month: Count::of(1),
            inspect_after_events: false,
            repair_after_events: false,
            repair_share: Probability::of(1.0),
            misread_chance: Probability::of(0.0),
            as_in_papers: false,
        }
    }
}

/// Which of the operations that are due is paid for first. Ties go from upstream down.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Priority {
    #[default]
    Worst,
    Cheapest,
    Upstream,
    Downstream,
}

/// Money that comes each 1 January. What is not spent is kept, so that a dear operation can be saved for.
#[derive(Clone, Debug, Serialize)]
pub struct MaintenanceBudget {
    pub eur_per_year: f64,
    /// In the order of the policy's operations.
    pub costs_eur: Vec<f64>,
    pub priority: Priority,
}
