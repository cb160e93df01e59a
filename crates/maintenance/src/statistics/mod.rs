//! Means of random histories, their intervals, and the ranking of options by them.

pub(crate) mod monte_carlo;
pub(crate) mod spread;
pub(crate) mod stages;
pub(crate) mod student;

pub use monte_carlo::Moments;
