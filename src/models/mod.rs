//! The science, with no files, clock, YAML or Arrow. Nothing here imports from the rest of the crate.

pub mod bed;
pub mod direct;
pub mod maintenance;
pub mod minimise;
pub mod monte_carlo;
pub mod petri;
pub mod quantity;
pub mod random;
pub mod risk;
pub mod routing;
pub mod scenarios;
pub mod sensitivity;
pub mod stability;
pub mod stays;
pub mod student;
pub mod survival;
mod wide;
