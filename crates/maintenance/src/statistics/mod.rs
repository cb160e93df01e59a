//! Means of random histories, their intervals, and the ranking of options by them.

pub mod monte_carlo;
pub(crate) mod stages;
pub mod student;
