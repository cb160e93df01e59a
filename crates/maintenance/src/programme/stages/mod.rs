//! The stage of this subject, and the tables that it reads and writes.

pub(crate) mod programme;
mod structures;
mod tables;
