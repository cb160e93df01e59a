//! The one stage that is not a pure function: its program is trusted to be one.

mod named;
mod output;
mod process;
mod stage;

pub use stage::Command;
