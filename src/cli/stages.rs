use talweg_core::error::Result;

use super::output::print;
use crate::catalogue::CATALOGUE;
use crate::reference;

/// Print the reference of the stage kinds: their inputs, parameters and columns
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  talweg stages\n  talweg stages routing\n  talweg stages --all > stages.md")]
pub struct Args {
    /// The kind to describe. Without it, all are listed in a line each
    kind: Option<String>,
    /// Describe every kind
    #[arg(long, conflicts_with = "kind")]
    all: bool,
}

impl Args {
    pub fn call(self) -> Result<()> {
        print(match self.kind {
            Some(name) => reference::of(CATALOGUE.kind(&name)?.0),
            None if self.all => reference::page(),
            None => reference::list(),
        })
    }
}
