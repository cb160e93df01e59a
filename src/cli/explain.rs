use std::collections::HashSet;
use std::path::Path;

use indexmap::IndexSet;
use talweg_core::error::{Error, Result};
use talweg_engine::pipeline::{Step, TableRef};
use talweg_engine::runner::seen_from;

use super::options::StudyArgs;
use super::output::print;
use crate::report::{ReportPlan, method};
use crate::study::Study;

/// Trace a table to the stages, equations, parameters and files behind it
///
/// It computes nothing.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  talweg explain claret table-8
  talweg explain my-basin costs")]
pub struct Args {
    #[command(flatten)]
    study: StudyArgs,
    /// A stage, or the id or the file of one of the report's tables or figures
    table: String,
}

impl Args {
    pub fn call(self) -> Result<()> {
        let study = self.study.open()?;
        let mut graph = study.graph()?;
        let report = ReportPlan::of(study.loaded.name(), &mut graph.pipeline)?;
        let exhibits = report.spec.exhibits();
        let file = Path::new(&self.table);
        let is_file =
            file.extension().is_some_and(|ending| ["csv", "md", "tex", "svg"].iter().any(|own| ending == *own));
        let id = file.file_stem().and_then(|stem| stem.to_str()).filter(|_| is_file).unwrap_or(&self.table);
        let (mut text, tables) = match exhibits.iter().find(|exhibit| exhibit.id == id || exhibit.id == self.table) {
            Some(exhibit) => {
                let tables = exhibit.tables.iter().map(|name| graph.pipeline.table(name));
                (format!("{}\n", exhibit.about), tables.collect::<Result<Vec<TableRef>>>()?)
            }
            None => match graph.pipeline.table(&self.table) {
                Ok(table) => (String::new(), vec![table]),
                Err(error) if id.contains(['.', '/']) => return Err(error),
                Err(_) => {
                    let ids = exhibits.iter().map(|exhibit| &exhibit.id);
                    return Err(Error::unknown(
                        "table",
                        id,
                        ids.chain(graph.stages.iter().map(|step| &step.name)).collect::<IndexSet<_>>(),
                    ));
                }
            },
        };
        text += "It comes from these stages, the last first. Keys that are not listed have their defaults: `talweg stages KIND` gives those.\n";
        let mut told = HashSet::new();
        let order = Step::in_order(tables.iter().map(|table| &table.step), |step| step.identity);
        // A stage's replicates have its recipe.
        let steps: Vec<_> =
            order.into_iter().filter(|step| told.insert(step.recipe.hash) || step.replication.is_none()).collect();
        text.extend(steps.iter().rev().map(|step| described(&study, step)));
        print(text + &format!("\nThe seed is {}.\n", graph.pipeline.seed))
    }
}

fn described(study: &Study, step: &Step) -> String {
    let (recipe, source) = (&step.recipe, study.loaded.source());
    let mut lines = vec![method(recipe.kind)];
    lines.extend(step.inputs.iter().map(|wire| format!("input      {} = {}", wire.name, wire.table.name())));
    // `with` is that of the first repeat.
    let is_repeated = |key: &str| recipe.labels.find(key).is_some();
    let keys = recipe.with.entries().unwrap_or_default().iter();
    let keys = keys.filter(|entry| !entry.value.is_null() && !is_repeated(&entry.key));
    lines.extend(keys.map(|entry| format!("key        {} = {}", entry.key, entry.value.to_json())));
    for (name, column) in recipe.labels.columns() {
        let values: Vec<String> = column.cells().map(|cell| cell.to_string()).collect();
        lines.push(format!("for each   {name} = {}", values.join(", ")));
    }
    lines.extend(
        (recipe.repeats.len() > 1)
            .then(|| "           (a key that follows one of these is shown for the first)".to_owned()),
    );
    lines.extend((!recipe.by.is_empty()).then(|| format!("by         {}", recipe.by.join(", "))));
    lines.extend(recipe.params.iter().map(|(name, value)| format!("parameter  {name} = {value}")));
    lines.extend(recipe.files.iter().map(|file| format!("file       {}", seen_from(source, &file.source))));
    let at = &recipe.written.at;
    let place = format!("{}:{}", seen_from(source, &at.source), at.line);
    format!("\n{} ({}, at {place})\n  {}\n", step.name, recipe.kind.name, lines.join("\n  "))
}
