use std::path::PathBuf;

use talweg_core::error::{Error, Result};
use talweg_engine::runner::Warning;

use super::init::write_study;
use super::messages::warn;
use crate::import::mcb3;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Program {
    /// One event through barriers and bridges: the folder that holds StructureList.txt
    Mcb3,
}

/// Write a study from another program's input files, which are left as they are
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  talweg import mcb3 MCB3/1Data --to my-torrent\n  talweg show my-torrent summary --set event=rare"
)]
pub struct Args {
    /// The program that the files were written for
    program: Program,
    /// Its input folder
    folder: PathBuf,
    /// The folder to write. No file in it is replaced
    #[arg(long, value_name = "DIR")]
    to: PathBuf,
}

impl Args {
    pub fn call(self) -> Result<()> {
        let imported = match self.program {
            Program::Mcb3 => mcb3::import(&self.folder)?,
        };
        let warning = |text: &String| Warning { stage: None, doubt: Error::input(text) };
        warn(&imported.warnings.iter().map(warning).collect::<Vec<_>>())?;
        write_study(&self.to, &imported.files)
    }
}
