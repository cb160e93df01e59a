//! The stages of this subject, and the tables that they read and write.

pub(crate) mod bed_evolution;
pub(crate) mod dam_names;
pub(crate) mod series;
pub(crate) mod slips;
pub(crate) mod staircase;
pub(crate) mod tables;
