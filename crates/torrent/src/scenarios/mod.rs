//! Series of debris flows and of floods: when they come, how large they are, and their hydrographs.

mod catchment;
mod flood_law;
mod floods;
mod hydrograph;
mod hydrograph_shape;
mod pareto;
mod pareto_fit;
mod record;
mod season;
pub(crate) mod stages;
#[cfg(test)]
mod tests;
mod trend;

pub use catchment::{Catchment, Storm};
pub use flood_law::FloodLaw;
pub use floods::{FloodRegime, Peaks};
pub use hydrograph::{Hydrograph, PeakLaw};
pub use hydrograph_shape::HydrographShape;
pub use pareto::Pareto;
pub(crate) use pareto_fit::{Estimator, ParetoFit, Uncertainty};
pub(crate) use record::{Silence, unlikely_silence};
pub use season::Season;
pub use trend::Trend;
