//! Stochastic Petri nets, simulated one firing at a time.

mod agenda;
mod clock;
mod delay;
mod draws;
mod elapsed;
mod firing;
mod graph;
mod history;
mod means;
mod net;
mod observer;
mod plan;
mod simulator;
pub(crate) mod stages;
#[cfg(test)]
mod tests;
mod walk;

pub use delay::{Delay, Empirical, Law, Laws};
pub use means::Means;
pub use net::{Arcs, Net, Place, Transition};
pub(crate) use net::{Flaw, Memory};
pub(crate) use observer::Observer;
pub use simulator::{FastPaths, Simulator};
