use talweg_core::error::Result;

use super::messages::warn;
use super::options::StudyArgs;
use super::output::TableOutput;
use super::progress::Bars;

/// Run what one table needs, and print it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  talweg show claret costs
  talweg show claret sojourn --set inspection_years=2 --format csv
  talweg show claret operations --output operations.xlsx")]
pub struct Args {
    #[command(flatten)]
    study: StudyArgs,
    /// The table. A stage's name alone stands for its first output
    #[arg(value_name = "STAGE[.OUTPUT]")]
    table: String,
    #[command(flatten)]
    output: TableOutput,
}

impl Args {
    pub fn call(self) -> Result<()> {
        self.output.format()?;
        let study = self.study.open()?;
        let (table, warnings) = study.named_table(&self.table, &Bars::new(study.loaded.name(), "stages"))?;
        warn(&warnings)?;
        self.output.write_from(&study, &table)
    }
}
