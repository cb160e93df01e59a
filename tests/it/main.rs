//! The real binary, run as a user would run it.

mod calibrate;
mod claret;
#[cfg(unix)]
mod command;
mod dams;
mod decision;
mod direct;
mod errors;
#[cfg(unix)]
mod faults;
mod formulas;
mod layers;
mod mcb3;
mod nets;
mod own_study;
mod pnml;
mod project;
mod published;
mod runner;
mod slurm;
mod store;
mod sweep;
