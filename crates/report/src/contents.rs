//! What a report reads, and what it gives.

use talweg_core::error::Result;
use talweg_core::table::Table;

/// Paths relative to the report's folder, and their contents.
pub type Files = Vec<(String, Vec<u8>)>;

/// Gives the table named `STAGE` or `STAGE.OUTPUT`.
pub type Source<'a> = &'a dyn Fn(&str) -> Result<Table>;

/// A table (`STAGE` or `STAGE.OUTPUT`) and the columns read from it.
pub type Need = (String, Vec<String>);
