//! A limit on the size of a table of events.

use talweg_core::quantity::Invalid;

/// The most rows that a stage of scenarios or routing makes in one table.
const MAX_ROWS: f64 = 2e7;

pub(crate) fn check_rows(rows: f64, hint: &str) -> Result<(), Invalid> {
    if rows <= MAX_ROWS {
        return Ok(());
    }
    Err(Invalid::new(format!("that is {rows:.1e} rows, and the limit is {MAX_ROWS:e}"), hint))
}
