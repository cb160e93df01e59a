//! Fitting a pipeline's parameters to a table.

mod alternatives;
mod comparison;
mod evolution;
mod params;
mod search;
mod simplex;
mod stage;
#[cfg(test)]
mod tests;
mod trials;

pub use stage::FAMILIES;
