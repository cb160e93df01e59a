//! The stages of this subject, and the tables that they read and write.

pub(crate) mod costs;
pub(crate) mod maintenance;
pub mod outcomes;
pub mod policy;
