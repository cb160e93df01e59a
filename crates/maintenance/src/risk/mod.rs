//! Risk downstream of a structure that deteriorates, and what protection is worth.
//!
//! Equation numbers are those of Chahrour, Tacnet and Bérenguer (2023), ICASP 14, paper 437.

mod appraisal;
mod curve;
mod deterioration;
mod hazard;
mod loss;
mod outflow;
pub(crate) mod stages;
#[cfg(test)]
mod tests;
mod volumes;

pub use appraisal::{Calendar, Flows, ratio};
pub use curve::Curve;
pub use deterioration::{SojournLaw, yearly_chances};
pub use hazard::{PowerLaw, VelocityLaw, reduced};
pub use loss::{Assets, DamageLaw};
pub use outflow::{PeakRecord, RoutedPeak};
pub use volumes::{Frequencies, RoutedVolume, VolumeRecord};
