//! The optional input that gives events the shape of a recorded hydrograph.

use talweg_core::error::{Error, Result};
use talweg_core::quantity::NonNegative;
use talweg_core::stage::{Port, Run, refused};
use talweg_core::table::rows;

use crate::scenarios::HydrographShape;

pub const PORT: Port =
    Port::of::<Discharge>("hydrograph", "One recorded flood, stretched to each event. Default: a triangle.").optional();

/// A record that starts or ends above this share of its peak has been cut short.
const CUT_SHORT: f64 = 0.5;

rows! {
    struct Discharge {
        /// From any origin, and rising.
        time_s: f64,
        /// Only its proportions count.
        discharge_m3s: NonNegative,
    }
}

pub fn read(run: &Run<'_>) -> Result<Option<HydrographShape>> {
    if !run.tables.contains_key(PORT.name) {
        return Ok(None);
    }
    let rows = run.rows::<Discharge>(PORT.name)?;
    let record: Vec<_> = rows.iter().map(|row| (row.time_s, row.discharge_m3s.get())).collect();
    let shape = HydrographShape::new(&record).map_err(refused(PORT.name))?;
    let end_share = shape.share(0.0).max(shape.share(2.0));
    if end_share > CUT_SHORT {
        let warning = Error::input("the hydrograph is not that of a whole flood")
            .cause(format!("it starts or ends at {:.0} % of its peak", 100.0 * end_share));
        run.warn(
            warning.hint("give discharges, from before the rise to the end of the fall").in_input(PORT.name, None),
        );
    }
    Ok(Some(shape))
}
