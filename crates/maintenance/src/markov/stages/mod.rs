//! The stages of this subject, and the tables that they read and write.

pub(crate) mod decision_keys;
pub(crate) mod fit_markov;
mod grades;
mod layout;
pub(crate) mod optimal_policy;
pub(crate) mod rates;
mod record_checks;
