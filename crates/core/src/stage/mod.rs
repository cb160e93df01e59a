//! The contract between a stage kind and the runner.

mod contract;
mod kind;
mod port;
mod replicate;
mod run;
mod setup;
mod slips;
mod trial;

pub use contract::{Sample, Stage, declared};
pub use kind::{Family, Prepared, StageKind};
pub use port::{Companion, InputHeadings, Port};
pub use replicate::{REPLICATES, Replicate, Source, Varied};
pub use run::{Progress, Run, refused};
pub use setup::Setup;
pub use slips::Usual;
pub use trial::{Dependencies, OpenTrial, Trial};
