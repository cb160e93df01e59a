//! The stages of this subject, and the tables that they read and write.

pub(crate) mod aalen_johansen;
pub(crate) mod durations;
pub(crate) mod extend_steps;
pub(crate) mod fit_lognormal;
pub(crate) mod kaplan_meier;
pub(crate) mod transition_laws;
