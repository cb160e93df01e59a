//! The real binary, run as a user would run it.

mod calibrate;
mod claret;
mod dams;
mod errors;
mod nets;
mod project;
mod runner;
