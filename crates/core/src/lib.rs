//! What every stage needs: errors, files, YAML, tables, quantities, random streams and the `Stage` trait.
//!
//! This crate is a part of talweg, and its items may change in any release. The stable library is `talweg`.

pub mod error;
pub mod files;
pub mod kinds;
pub mod panic;
pub mod quantity;
pub mod random;
pub mod stage;
pub mod stop;
pub mod table;
pub mod yaml;
