//! The stages of this subject, and the tables that they read and write.

pub(crate) mod answer;
pub(crate) mod interval;
pub(crate) mod rank;
