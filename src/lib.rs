//! talweg decides how to maintain check dams and debris basins in mountain torrents.
//!
//! A [`Study`] opens a pipeline, takes parameters, and gives its tables as Arrow record batches.
//!
//! ```no_run
//! let study = talweg::Study::open("basin")?.set("inspection_years", 2)?;
//! let costs = study.table("costs")?;
//! println!("{} strategies", costs.num_rows());
//! # Ok::<(), talweg::Error>(())
//! ```

#![warn(missing_docs)]

mod catalogue;
mod cli;
mod error;
mod import;
mod pack;
mod project;
mod reference;
mod report;
mod schema;
mod serve;
mod shipped;
mod study;
mod template;
mod threads;

/// The version of Arrow whose types [`Study::table`] gives.
pub use arrow_array;
pub use error::Error;
#[cfg(fuzzing)]
#[doc(hidden)]
pub use import::mcb3::import as import_mcb3;
pub use study::Study;

/// Runs the `talweg` program on this process's arguments. Call it before starting any thread.
pub fn main() -> std::process::ExitCode {
    cli::main()
}
