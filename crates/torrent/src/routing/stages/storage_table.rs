//! A storage table, which gives volumes or areas.

use talweg_core::error::Result;
use talweg_core::quantity::{Invalid, NonNegative};
use talweg_core::stage::{InputHeadings, Run, refused};
use talweg_core::table::field;

use crate::routing::{Storage, volumes_from_areas};

pub const STORAGE: &str = "storage";
const VOLUME: &str = "volume_m3";
const AREA: &str = "area_m2";

/// One row of the table.
pub struct Surveyed {
    pub row: usize,
    pub level_m: f64,
    pub volume_m3: Option<NonNegative>,
    pub area_m2: Option<NonNegative>,
}

pub fn check_columns(inputs: &InputHeadings) -> Result<()> {
    if inputs.0.contains_key(STORAGE) && !inputs.has(STORAGE, AREA) {
        inputs.require(STORAGE, VOLUME)?;
    }
    Ok(())
}

/// One curve, and its `(level_m, volume_m3)` points. The areas count only if no row has a volume.
pub fn curve(run: &Run<'_>, rows: &[Surveyed]) -> Result<(Storage, Vec<(f64, f64)>)> {
    let by_area = rows.iter().all(|own| own.volume_m3.is_none()) && rows.iter().any(|own| own.area_m2.is_some());
    let name = if by_area { AREA } else { VOLUME };
    let column = run.table(STORAGE)?.find(name);
    let point = |own: &Surveyed| Ok((own.level_m, field::<NonNegative>(column, name, STORAGE, own.row)?.get()));
    let given = rows.iter().map(point).collect::<Result<Vec<_>>>()?;
    let in_table = |invalid: Invalid| {
        let row = rows.get(invalid.row.unwrap_or(0)).map(|own| own.row);
        refused(STORAGE)(Invalid { row, ..invalid })
    };
    let points = if by_area { volumes_from_areas(&given).map_err(in_table)? } else { given };
    Ok((Storage::new(&points).map_err(in_table)?, points))
}
