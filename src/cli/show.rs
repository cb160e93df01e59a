use super::options::{Loaded, StudyArgs};
use super::output::TableOutput;
use super::progress::Bars;
use crate::error::Result;
use crate::pipeline::TableRef;
use crate::runner::{Scope, Session};
use crate::store::Store;
use crate::table::Table;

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
        let loaded = self.study.load()?;
        let mut pipeline = loaded.study.pipeline(&loaded.overrides)?;
        pipeline.stages()?;
        let table = pipeline.table(&self.table).map_err(|error| error.at(loaded.study.source()))?;
        self.output.write(&compute(&loaded, &[table])?[0])
    }
}

/// Runs what the tables need.
pub fn compute(loaded: &Loaded, tables: &[TableRef]) -> Result<Vec<Table>> {
    let store = Store::open(&loaded.store)?;
    let targets: Vec<_> = tables.iter().map(|table| table.step.clone()).collect();
    let mut session = Session::check(&loaded.study, &loaded.overrides, &store, &targets)?;
    session.run(Scope::Part, &Bars::new(loaded.study.name(), "stages"));
    tables.iter().map(|table| session.table(table)).collect()
}
