//! The stages of this subject, and the tables that they read and write.

pub(crate) mod fit_floods;
mod readings;
mod slips;
mod tables;
