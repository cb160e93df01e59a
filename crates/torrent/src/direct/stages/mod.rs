//! The stages of this subject, and the tables that they read and write.

pub(crate) mod basin;
pub(crate) mod cascade;
pub(crate) mod cascade_tables;
mod slips;
pub(crate) mod thresholds;
