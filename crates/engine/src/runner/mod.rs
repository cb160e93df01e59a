//! Runs what is out of date, and keeps the results in the store.

mod check;
mod compute;
mod execute;
mod groups;
mod history;
pub mod needs;
mod observer;
mod paths;
mod place;
mod pool;
mod replicate;
mod schedule;
mod session;
mod slips;
mod trial;
mod warning;

pub(crate) use check::Plan;
pub(crate) use execute::{Computed, execute};
pub use needs::Extent;
pub use observer::{Observer, Outcome, Status};
pub use paths::seen_from;
pub(crate) use schedule::Scheduler;
pub use session::{Session, StageReport};
pub use trial::load;
pub use warning::Warning;
