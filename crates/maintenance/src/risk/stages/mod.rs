//! The stages of this subject, and the tables that they read and write.

pub(crate) mod break_even;
pub(crate) mod cash_flows;
pub(crate) mod cost_benefit;
mod cost_benefit_tables;
pub(crate) mod deterioration;
pub(crate) mod expected_loss;
pub(crate) mod exposure;
pub(crate) mod hazard;
pub(crate) mod limits;
pub(crate) mod outflow_peaks;
pub(crate) mod protection;
mod routed;
pub(crate) mod volume_risk;
pub(crate) mod vulnerability;
