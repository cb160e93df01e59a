//! Debris flows, and their routing through a basin.

mod barrier_series;
mod debris_flows;
mod event_rate;
mod fit_gpd;
mod regime;
mod replay;
mod return_volumes;
mod routing;
mod series;
mod site;

pub use routing::{Arrival, Routing};

use crate::models::quantity::Invalid;

kinds! {
    fit_gpd::FitGpd,
    event_rate::EventRate,
    debris_flows::DebrisFlows,
    replay::Replay,
    return_volumes::ReturnVolumes,
    routing::Routing,
    barrier_series::BarrierSeries,
}

/// The most rows that a stage of this family makes in one table.
const MAX_ROWS: f64 = 2e7;

fn check_rows(rows: f64, hint: &str) -> Result<(), Invalid> {
    if rows <= MAX_ROWS {
        return Ok(());
    }
    Err(Invalid::new(format!("that is {rows:.1e} rows, and the limit is {MAX_ROWS:e}"), hint))
}
