use std::path::PathBuf;

use super::init::write_study;
use super::output::log;
use crate::error::Result;
use crate::pipeline::mcb3;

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
        imported.warnings.iter().for_each(|warning| log(format_args!("warning: {warning}")));
        write_study(&self.to, &imported.files)
    }
}
