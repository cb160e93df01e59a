//! The stages of this subject, and the tables that they read and write.

pub(crate) mod barrier_series;
pub(crate) mod routing;
pub(crate) mod series;
pub(crate) mod site;
mod slips;
