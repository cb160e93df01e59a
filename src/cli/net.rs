use talweg_core::error::{Error, Result};
use talweg_engine::pipeline::TableRef;

use super::options::StudyArgs;
use super::output::print;
use super::progress::Bars;

/// Print the Petri net that a `maintenance` stage builds for one strategy
///
/// The net is YAML, which a `petri_net` stage reads. Its delays name the laws, such as T1-2.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  talweg net claret --strategy 2 > net.yaml")]
pub struct Args {
    #[command(flatten)]
    study: StudyArgs,
    /// The `maintenance` stage
    #[arg(default_value = "maintenance")]
    stage: String,
    /// The strategy's name or number
    #[arg(long, value_name = "NAME", default_value = "1")]
    strategy: String,
}

impl Args {
    pub fn call(self) -> Result<()> {
        let study = self.study.open()?;
        let mut pipeline = study.graph()?.pipeline;
        let nets = pipeline.table(&format!("{}.nets", self.stage)).map_err(|error| {
            error.hint("name a `maintenance` stage; `talweg graph` lists the stages").at(study.loaded.source())
        })?;
        let step = pipeline.variant(&nets.step, &[("export", true.into()), ("histories", 1.into())])?;
        let (tables, _) = study.compute(&[TableRef { step, ..nets }], &Bars::new(study.loaded.name(), "stages"))?;
        let table = &tables[0];
        let texts = |column: &str| table.values::<String>(column, &self.stage);
        let numbers = texts("strategy")?;
        let names = texts("strategy_name").unwrap_or_else(|_| numbers.clone());
        let row = [&names, &numbers].into_iter().find_map(|known| known.iter().position(|name| *name == self.strategy));
        let row = row.ok_or_else(|| Error::unknown("strategy", &self.strategy, &names).at("--strategy"))?;
        print(&texts("net")?[row])
    }
}
