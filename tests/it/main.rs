//! The real binary, run as a user would run it.

mod calibrate;
mod checking;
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
mod gauge;
mod keys;
mod layers;
mod library;
mod lost_files;
mod manual;
mod maps;
mod markov;
mod mcb3;
mod nets;
mod optimise;
mod own_study;
mod pnml;
mod programme;
mod project;
mod published;
mod records;
mod releases;
mod replicates;
mod runner;
mod scales;
mod sensitivity;
#[cfg(unix)]
mod shared_store;
mod slips;
mod slurm;
mod slurm_mock;
mod stale;
mod store;
mod sweep;
mod warnings;
