//! The stages of this subject, and the tables that they read and write.

pub(crate) mod decision_keys;
pub(crate) mod optimal_policy;
pub(crate) mod rates;
