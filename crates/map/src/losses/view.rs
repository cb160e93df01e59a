//! Rasters made small enough to keep and to draw. Losses never come from these.

use crate::ground::{Extent, Raster};

const MOST_WET_CELLS: f64 = 250_000.0;
/// In the box around the wet cells.
const MOST_CELLS: f64 = 4_000_000.0;
const MOST_GROUND_CELLS: f64 = 160_000.0;

/// The box around the wet cells' centres.
pub fn wet_extent(depths: &Raster) -> Extent {
    let wet = (0..depths.values.len()).filter(|&cell| depths.values[cell] > 0.0);
    Extent::of(wet.map(|cell| depths.frame.centre(cell)))
}

/// Where cells are merged, each block keeps its greatest depth.
pub fn depths(depths: Raster) -> Raster {
    let wet = depths.values.iter().filter(|&&depth_m| depth_m > 0.0).count();
    if wet == 0 {
        return depths;
    }
    let Extent { west, south, east, north } = wet_extent(&depths);
    let boxed = (east - west) * (north - south) / depths.frame.cell_m2();
    match (wet as f64 / MOST_WET_CELLS).max(boxed / MOST_CELLS).sqrt().ceil() as usize {
        0 | 1 => depths,
        factor => depths.greatest(factor),
    }
}

/// The terrain about an extent, with a margin of a third of its longer side.
pub fn ground(terrain: &Raster, about: Extent) -> Option<Raster> {
    let near =
        terrain.clipped(about.widened((about.east - about.west).max(about.north - about.south).max(100.0) / 3.0))?;
    Some(near.averaged((near.values.len() as f64 / MOST_GROUND_CELLS).sqrt().ceil() as usize))
}
