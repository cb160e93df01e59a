//! A torrent's bed under floods: the Exner equation along a profile, with dams as fixed points.
//! See docs/models/bed.md.

mod evolution;
mod fast_laws;
mod flood;
mod grid;
mod hydraulics;
mod laws;
mod reach;
pub(crate) mod stages;
mod survey;
#[cfg(test)]
mod tests;
mod transport;

pub use evolution::Bed;
pub(crate) use evolution::Station;
pub use flood::{Flood, SLICES_PER_LIMB};
pub use grid::Grid;
pub(crate) use hydraulics::{critical_depth_m, trapezoid_critical_depth_m};
pub use reach::{Reach, Supply};
pub use survey::{DamSite, Point};
pub(crate) use survey::{Fault, Span, Survey};
pub use transport::{Sediment, Transport, TransportLaw};
