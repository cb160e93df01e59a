//! From a run or a sweep to the files of its report.

mod folder;
mod optimum;
mod plan;
mod provenance;
mod sweep;

pub use folder::{Manifest, ReportFolder, input_paths, read_manifest};
pub use optimum::Verdict;
pub use plan::ReportPlan;
pub use provenance::provenance;
pub use sweep::{Answer, Question};
