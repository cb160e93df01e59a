use super::output::print;
use crate::error::Result;

/// Print the JSON Schema of pipeline files, for editors
#[derive(clap::Args)]
#[command(after_help = "Example:\n  talweg schema > talweg.schema.json")]
pub struct Args {}

impl Args {
    pub fn call(self) -> Result<()> {
        print(crate::pipeline::schema_file().1)
    }
}
