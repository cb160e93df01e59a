//! Stage kinds: thin adapters from typed parameters and tables to the models.
//! A new kind is one file and one line in its family's `kinds!` list.

mod contract;
pub mod reference;
mod registry;
mod setup;

pub use contract::{InputHeadings, Port, Progress, Run, Stage, declared, refused};
pub use registry::{Prepared, StageKind};
pub use setup::{OpenTrial, Setup, Trial};

macro_rules! kinds {
    ($($stage:path,)*) => {
        pub const KINDS: &[$crate::stages::StageKind] = &[$($crate::stages::StageKind::of::<$stage>()),*];
    };
}

mod basin;
mod dams;
mod direct;
mod reliability;
mod review;
mod risk;
mod tables;

/// Every kind under its family's title, in the order of the reference page.
pub const FAMILIES: &[(&str, &[StageKind])] = &[
    ("Tables", tables::KINDS),
    ("Debris flows and basins", basin::KINDS),
    ("Floods and check dams", dams::KINDS),
    ("Durations, nets and maintenance", reliability::KINDS),
    ("Direct simulation", direct::KINDS),
    ("Risk, costs and benefits", risk::KINDS),
    ("Comparisons", review::KINDS),
];

pub fn kinds() -> impl Iterator<Item = &'static StageKind> + Clone {
    FAMILIES.iter().flat_map(|(_, kinds)| *kinds)
}
