//! From trajectories to laws of durations, nets, maintenance and costs.

mod aalen_johansen;
mod costs;
mod fit_lognormal;
mod kaplan_meier;
mod laws;
mod maintenance;
mod net_file;
pub mod outcomes;
mod petri_net;
mod pnml;
mod policy;
mod stays;
mod transition_laws;

pub use policy::Schedule;
pub(crate) use policy::params_with_policy;

kinds! {
    stays::Stays,
    kaplan_meier::KaplanMeier,
    aalen_johansen::AalenJohansen,
    fit_lognormal::FitLognormal,
    transition_laws::TransitionLaws,
    petri_net::PetriNet,
    maintenance::Maintenance,
    costs::Costs,
}
