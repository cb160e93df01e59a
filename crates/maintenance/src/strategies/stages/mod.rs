//! The stages of this subject, and the tables that they read and write.

pub(crate) mod costs;
pub(crate) mod maintenance;
pub mod maintenance_tables;
pub mod policy_keys;
pub(crate) mod price;
pub mod slips;
