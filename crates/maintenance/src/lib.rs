//! Survival, Petri nets, maintenance strategies, costs and risk: what holds for any structure that deteriorates.
//!
//! Each folder is one subject. Its `stage.rs` or `stages/` reads tables and YAML. Its other files are the model,
//! which reads neither.

mod markov;
pub mod petri;
mod programme;
pub mod risk;
pub mod sojourns;
pub mod statistics;
pub mod strategies;
mod survival;

use talweg_core::stage::{Family, StageKind};

/// The stage kinds of this crate, in the order of the reference page.
pub const FAMILIES: &[Family] = &[
    Family {
        title: "Durations, nets and maintenance",
        kinds: &[
            StageKind::of::<sojourns::stages::stays::Sojourns>(),
            StageKind::of::<sojourns::stages::draw_stays::DrawStays>(),
            StageKind::of::<survival::stages::kaplan_meier::KaplanMeier>(),
            StageKind::of::<survival::stages::aalen_johansen::AalenJohansen>(),
            StageKind::of::<survival::stages::fit_lognormal::FitLognormal>(),
            StageKind::of::<survival::stages::transition_laws::TransitionLaws>(),
            StageKind::of::<markov::stages::fit_markov::FitMarkov>(),
            StageKind::of::<petri::stages::petri_net::PetriNet>(),
            StageKind::of::<strategies::stages::maintenance::Maintenance>(),
            StageKind::of::<strategies::stages::costs::Costs>(),
            StageKind::of::<strategies::stages::price::Price>(),
            StageKind::of::<markov::stages::optimal_policy::OptimalPolicy>(),
            StageKind::of::<programme::stages::programme::Programme>(),
            StageKind::of::<survival::stages::extend_steps::ExtendSteps>(),
        ],
    },
    Family {
        title: "Risk, costs and benefits",
        kinds: &[
            StageKind::of::<risk::stages::hazard::Hazard>(),
            StageKind::of::<risk::stages::protection::Protection>(),
            StageKind::of::<risk::stages::outflow_peaks::OutflowPeaks>(),
            StageKind::of::<risk::stages::exposure::Exposure>(),
            StageKind::of::<risk::stages::vulnerability::Vulnerability>(),
            StageKind::of::<risk::stages::expected_loss::ExpectedLoss>(),
            StageKind::of::<risk::stages::volume_risk::VolumeRisk>(),
            StageKind::of::<risk::stages::deterioration::Deterioration>(),
            StageKind::of::<risk::stages::cost_benefit::CostBenefit>(),
            StageKind::of::<risk::stages::break_even::BreakEven>(),
        ],
    },
    Family {
        title: "Comparisons",
        kinds: &[
            StageKind::of::<statistics::stages::answer::Answer>(),
            StageKind::of::<statistics::stages::rank::Rank>(),
            StageKind::of::<statistics::stages::interval::Interval>(),
        ],
    },
];
