//! Series of debris flows and of floods: when they come, how large they are, and their hydrographs.

mod catchment;
mod floods;
mod hydrograph;
mod pareto;
mod pareto_fit;
mod season;
pub(crate) mod stages;
#[cfg(test)]
mod tests;
mod trend;

pub use catchment::{Catchment, Storm};
pub use floods::{FloodRegime, Peaks};
pub use hydrograph::{Hydrograph, PeakLaw};
pub use pareto::Pareto;
pub use pareto_fit::ParetoFit;
pub use season::Season;
pub use trend::Trend;
