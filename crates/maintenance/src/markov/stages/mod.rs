//! The stages of this subject, and the tables that they read and write.

pub(crate) mod rates;
