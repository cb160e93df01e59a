//! The stages of this subject, and the tables that they read and write.

pub(crate) mod cash_flows;
pub(crate) mod cost_benefit;
pub(crate) mod deterioration;
pub(crate) mod expected_loss;
pub(crate) mod exposure;
pub(crate) mod hazard;
pub(crate) mod limits;
pub(crate) mod outflow_peaks;
pub(crate) mod protection;
pub(crate) mod vulnerability;
