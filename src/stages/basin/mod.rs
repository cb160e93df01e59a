//! Debris flows, and their routing through a basin.

mod debris_flows;
mod replay;
mod return_volumes;
mod routing;
mod series;
mod site;

use crate::models::quantity::Invalid;

kinds! {
    debris_flows::DebrisFlows,
    replay::Replay,
    return_volumes::ReturnVolumes,
    routing::Routing,
}

/// The most rows that a stage of this family makes in one table.
const MAX_ROWS: f64 = 2e7;

fn check_rows(rows: f64, hint: &str) -> Result<(), Invalid> {
    if rows <= MAX_ROWS {
        return Ok(());
    }
    Err(Invalid::new(format!("that is {rows:.1e} rows, and the limit is {MAX_ROWS:e}"), hint))
}
