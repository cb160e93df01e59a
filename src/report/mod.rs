//! From a run or a sweep to the files of its report.

mod folder;
mod plan;
mod provenance;
mod sweep;

pub use folder::{ReportFolder, input_paths};
pub use plan::ReportPlan;
pub use provenance::provenance;
pub use sweep::{Answer, Question};
