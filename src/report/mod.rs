//! From a run or a sweep to the files of its report.

mod folder;
mod method;
mod optimum;
mod plan;
mod provenance;
mod sweep;

pub use folder::{Manifest, ReportFolder, input_paths, read_manifest};
pub use method::method;
pub use optimum::Verdict;
pub use plan::ReportPlan;
pub use provenance::{changes, provenance};
pub use sweep::{Answer, Question};
