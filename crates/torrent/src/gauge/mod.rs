//! From a gauge's record to the law of its floods. See docs/models/floods.md.

mod fit;
mod interval;
mod l_moments;
mod likelihood;
mod record;
pub(crate) mod stages;
#[cfg(test)]
mod tests;

pub(crate) use fit::{Fitted, Law, Method, PeakSample};
pub(crate) use interval::{Interval, PlausibleLaws};
pub(crate) use record::{Flow, Reading, Record, WaterYear};
