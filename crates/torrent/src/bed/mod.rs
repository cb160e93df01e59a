//! A torrent's bed under floods: the Exner equation along a profile, with dams as fixed points.
//! See docs/models/bed.md.

mod evolution;
mod hydraulics;
#[cfg(test)]
pub mod plain;
pub(crate) mod stages;
mod survey;
#[cfg(test)]
mod tests;
mod transport;

pub use evolution::{Bed, Flood, Reach, SLICES_PER_LIMB, Station, Supply};
pub use hydraulics::{GRAVITY_M_PER_S2, SUBMERGED_DENSITY, critical_depth_m};
pub use survey::{Fault, Grid, Point, Site};
pub use transport::{Law, Sediment, Transport};
