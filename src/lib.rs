//! talweg decides how to maintain check dams and debris basins in mountain torrents.
//!
//! Its interface is the command line, the pipeline files and the Parquet tables. The library
//! exports only the entry point of the `talweg` program.

mod cli;
mod error;
mod files;
mod models;
mod pipeline;
mod report;
mod runner;
mod stages;
mod store;
mod table;
mod yaml;

/// Runs the `talweg` program on this process's arguments. Call it before starting any thread.
pub fn main() -> std::process::ExitCode {
    cli::main()
}
