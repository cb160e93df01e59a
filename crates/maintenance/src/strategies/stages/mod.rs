//! The stages of this subject, and the tables that they read and write.

pub(crate) mod costs;
pub(crate) mod maintenance;
pub mod maintenance_tables;
pub mod operation_keys;
pub mod policy_keys;
pub mod policy_table;
pub(crate) mod price;
pub mod prices;
pub mod slips;
pub(crate) mod state_costs;
pub mod strategy_keys;
