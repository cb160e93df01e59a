//! The real binary, run as a user would run it.

mod calibrate;
mod errors;
mod project;
mod runner;
