use super::options::StudyArgs;
use super::output::TableOutput;
use super::show::compute;
use crate::error::{Error, Result};
use crate::pipeline::Step;
use crate::table::Table;
use crate::table::sql::Query;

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
    /// One `select`, in the SQL dialect of polars
    query: String,
    #[command(flatten)]
    output: TableOutput,
}

impl Args {
    pub fn call(self) -> Result<()> {
        self.output.format()?;
        let loaded = self.study.load()?;
        let mut pipeline = loaded.study.pipeline(&loaded.overrides)?;
        let stages = pipeline.stages()?;
        let steps = Step::in_order(&stages, |step| &step.name);
        let mut named: Vec<(String, _)> =
            steps.iter().flat_map(|step| Some((step.name.clone(), step.tables().next()?))).collect();
        for table in steps.iter().flat_map(|step| step.tables()).filter(|table| table.name() != table.step.name) {
            named.extend([(table.name(), table.clone()), (table.name().replace('.', "_"), table)]);
        }
        let in_query = |error: Error| error.at("the query");
        let query = Query::bind(&self.query, |name| Ok(pipeline.params.lookup(name)?.to_json())).map_err(in_query)?;
        let (query, wanted) = query.resolve(named.iter().map(|(name, _)| name.as_str())).map_err(in_query)?;
        let tables = compute(&loaded, &wanted.iter().map(|&index| named[index].1.clone()).collect::<Vec<_>>())?;
        let tables: Vec<_> = wanted.iter().map(|&index| named[index].0.as_str()).zip(&tables).collect();

        self.output.write(&query.run(&tables).and_then(Table::finite).map_err(in_query)?)
    }
}
