//! The stages of this subject, and the tables that they read and write.

pub(crate) mod dam_section;
pub(crate) mod scour;
pub(crate) mod stability;
