//! The map of a `map_losses` stage: relief, depths and buildings, as a figure and as files for a GIS.

mod block;
mod classes;
mod draw;
mod gis;
mod layers;
mod pictures;

pub use block::Map;
