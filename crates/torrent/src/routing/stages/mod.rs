//! The stages of this subject, and the tables that they read and write.

pub(crate) mod barrier_series;
mod barriers;
pub(crate) mod dam_face;
pub(crate) mod routing;
mod runs;
pub(crate) mod series;
pub(crate) mod site;
mod slips;
mod storage_table;
