//! Stochastic Petri nets, simulated one firing at a time.

mod agenda;
mod clock;
mod delay;
mod draws;
mod graph;
mod history;
mod means;
mod net;
mod plan;
pub(crate) mod stages;
#[cfg(test)]
mod tests;
mod walk;

pub use delay::{Delay, Empirical, Law, Laws};
pub use history::{History, Observer};
pub use means::Means;
pub use net::{Arcs, Flaw, Memory, Net, Place, Transition};
pub use plan::Plan;
