//! The catalogue of recorded events, of which `event_rate` and `fit_gpd` each read one column.

use talweg_core::error::Result;
use talweg_core::stage::{InputHeadings, Port, Stage, declared};
use talweg_core::table::Heading;

pub const EVENTS: &str = "events";
pub const PORT: Port = Port::open(EVENTS, "One row an event.");

/// The outputs of a stage that needs `column`.
pub fn headings<S: Stage>(inputs: &InputHeadings, column: &str) -> Result<Option<Vec<Vec<Heading>>>> {
    inputs.require(EVENTS, column)?;
    Ok(Some(declared::<S>()))
}
