//! The inspections and works of many structures that share a yearly budget. States and years count from zero.

mod forecast;
mod history;
mod inventory;
mod least_budget;
mod rule;
mod scheduler;
pub(crate) mod stages;
#[cfg(test)]
mod tests;
mod works;
