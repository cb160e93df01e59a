//! From a run or a sweep to the files of its report.

mod folder;
mod method;
mod optimum;
mod plan;
mod provenance;
mod saved;
mod sweep;

pub use folder::{Manifest, ReportFolder, input_paths, read_manifest};
pub use method::method;
pub use optimum::SearchResult;
pub use plan::ReportPlan;
pub use provenance::{changes, provenance, provenance_of_points};
pub use saved::{exhibit_files, table_in};
pub use sweep::{SweepAnswer, SweepQuestion};
