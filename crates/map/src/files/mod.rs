//! GIS files and tables of cells, as rasters and buildings.

mod ascii;
mod buildings;
pub mod cells;
mod geotiff;
mod raster;
mod wkt;

pub use buildings::Buildings;
pub use raster::RasterFile;
