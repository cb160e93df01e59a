//! The physics of a torrent: its debris flows and floods, and what they do to basins, beds and check dams.
//!
//! Each folder is one subject. Its `stages/` reads tables and YAML. Its other files are the model, which reads neither.

pub mod bed;
mod constants;
mod direct;
mod gauge;
mod number;
pub mod routing;
pub mod scenarios;
mod search;
mod stability;
mod wide;

use talweg_core::stage::{Family, StageKind};

/// The stage kinds of this crate, in the order of the reference page.
pub const FAMILIES: &[Family] = &[
    Family {
        title: "Debris flows and basins",
        kinds: &[
            StageKind::of::<scenarios::stages::fit_gpd::FitGpd>(),
            StageKind::of::<scenarios::stages::event_rate::EventRate>(),
            StageKind::of::<scenarios::stages::debris_flows::DebrisFlows>(),
            StageKind::of::<scenarios::stages::replay::Replay>(),
            StageKind::of::<scenarios::stages::return_volumes::ReturnVolumes>(),
            StageKind::of::<routing::stages::routing::Routing>(),
            StageKind::of::<routing::stages::barrier_series::BarrierSeries>(),
        ],
    },
    Family {
        title: "Floods and check dams",
        kinds: &[
            StageKind::of::<gauge::stages::fit_floods::FitFloods>(),
            StageKind::of::<scenarios::stages::floods::Floods>(),
            StageKind::of::<bed::stages::staircase::Staircase>(),
            StageKind::of::<bed::stages::bed_evolution::BedEvolution>(),
            StageKind::of::<stability::stages::scour::Scour>(),
            StageKind::of::<stability::stages::stability::Stability>(),
        ],
    },
    Family {
        title: "Drawings",
        kinds: &[
            StageKind::of::<routing::stages::dam_face::DamFace>(),
            StageKind::of::<stability::stages::dam_section::DamSection>(),
        ],
    },
    Family {
        title: "Direct simulation",
        kinds: &[
            StageKind::of::<direct::stages::basin::DirectBasin>(),
            StageKind::of::<direct::stages::cascade::DamCascade>(),
        ],
    },
];
