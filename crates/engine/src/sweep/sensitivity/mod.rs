//! Designs of experiments in the unit box, and what their results say of each parameter.

pub mod design;
pub mod indices;
pub mod noise;
pub mod pareto;
pub mod prim;

#[cfg(test)]
mod tests;
