//! A study as one file that someone else can check.

pub mod archive;
pub mod compare;
pub mod layout;
pub mod ro_crate;
