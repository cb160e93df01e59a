//! Other programs' input files, as studies.

pub mod mcb3;
