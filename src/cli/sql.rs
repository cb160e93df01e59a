use talweg_core::error::{Error, Result};
use talweg_core::table::Table;
use talweg_engine::pipeline::Step;
use talweg_sql::Query;

use super::messages::warn;
use super::options::StudyArgs;
use super::output::TableOutput;
use super::progress::Bars;

/// Query the pipeline's tables, after running what they need
///
/// Each stage is a table. Where a stage has several outputs, they are STAGE.OUTPUT and STAGE_OUTPUT.
/// `$name` is one of the pipeline's parameters.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  talweg sql claret 'select strategy, cost_eur from costs order by cost_eur limit 1'"
)]
pub struct Args {
    #[command(flatten)]
    study: StudyArgs,
    /// One `select`
    query: String,
    #[command(flatten)]
    output: TableOutput,
}

impl Args {
    pub fn call(self) -> Result<()> {
        self.output.format()?;
        let study = self.study.open()?;
        let graph = study.graph()?;
        let steps = Step::in_order(&graph.stages, |step| &step.name);
        let mut named: Vec<(String, _)> =
            steps.iter().flat_map(|step| Some((step.name.clone(), step.tables().next()?))).collect();
        for table in steps.iter().flat_map(|step| step.tables()).filter(|table| table.name() != table.step.name) {
            named.extend([(table.name(), table.clone()), (table.name().replace('.', "_"), table)]);
        }
        let in_query = |error: Error| error.at("the query");
        let query =
            Query::bind(&self.query, |name| Ok(graph.pipeline.params.lookup(name)?.to_json())).map_err(in_query)?;
        let (query, wanted) = query.resolve(named.iter().map(|(name, _)| name.as_str())).map_err(in_query)?;
        let needed: Vec<_> = wanted.iter().map(|&index| named[index].1.clone()).collect();
        let (tables, warnings) = study.compute(&needed, &Bars::new(study.loaded.name(), "stages"))?;
        warn(&warnings)?;
        let tables: Vec<_> = wanted.iter().map(|&index| named[index].0.as_str()).zip(&tables).collect();

        self.output.write_from(&study, &query.run(&tables).and_then(Table::finite).map_err(in_query)?)
    }
}
