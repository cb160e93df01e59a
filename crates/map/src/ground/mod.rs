//! Rasters and footprints, in metres of one projected coordinate system.

mod footprint;
mod raster;
mod system;

pub use footprint::Footprint;
pub use raster::{Extent, Frame, Point, Raster};
pub use system::{REPROJECT, System};
