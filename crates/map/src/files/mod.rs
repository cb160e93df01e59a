//! GIS files and tables of cells, as rasters and buildings.

mod ascii;
mod buildings;
pub mod cells;
mod geotiff;
mod raster;
mod wkt;

pub use buildings::Buildings;
pub use raster::RasterFile;

/// Completes an error's hint.
const REPROJECT: &str = "reproject it to a system in metres, such as your UTM zone (QGIS: Export, Save As, CRS)";
