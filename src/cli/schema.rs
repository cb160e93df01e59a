use talweg_core::error::Result;

use super::output::print;
use crate::template::schema_file;

/// Print the JSON Schema of pipeline files, for editors
#[derive(clap::Args)]
#[command(after_help = "Example:\n  talweg schema > talweg.schema.json")]
pub struct Args {}

impl Args {
    pub fn call(self) -> Result<()> {
        print(schema_file().1)
    }
}
