//! The command line. Each command parses, calls and prints.

mod check;
mod cluster;
mod completions;
mod diff;
mod diff_side;
mod explain;
mod full_run;
mod gc;
mod graph;
mod import;
mod init;
mod messages;
mod net;
mod optimise;
mod options;
mod output;
mod pack;
mod packed;
mod points;
mod program;
mod progress;
mod reproduce;
mod run;
mod schema;
mod serve;
mod show;
#[cfg(unix)]
mod signals;
mod sql;
mod stages;
mod sweep;
mod verify;

pub use program::main;
