//! Means of random histories, their intervals, and the ranking of options by them.

pub(crate) mod monte_carlo;
pub(crate) mod spread;
pub(crate) mod stages;
pub(crate) mod student;

pub use monte_carlo::Moments;

/// The 97.5 % point of the standard normal law.
pub(crate) const NORMAL_95: f64 = 1.959_963_984_540_054;
