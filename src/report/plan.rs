//! A report, and the tables that it reads.

use std::collections::HashMap;

use talweg_core::error::{Error, Result};
use talweg_core::stage::InputHeadings;
use talweg_core::yaml::Node;
use talweg_engine::pipeline::{Pipeline, Step, TableRef};
use talweg_engine::runner::Session;
use talweg_report::{Files, Provenance, Spec};

pub struct ReportPlan {
    pub spec: Spec,
    node: Node,
    /// Each table by the name that the report gives it, with the columns read from it.
    pub needs: Vec<(String, TableRef, Vec<String>)>,
}

impl ReportPlan {
    /// The report that the pipeline declares, or else one that shows each of its tables. `title` is the default.
    pub fn of(title: &str, pipeline: &mut Pipeline<'_>) -> Result<Self> {
        let (mut spec, node): (Spec, Node) = match pipeline.report()? {
            Some(node) => (node.parse().map_err(|error| error.within("the report"))?, node),
            None => {
                let names: Vec<String> =
                    pipeline.stages()?.iter().flat_map(Step::tables).map(|table| table.name()).collect();
                (Spec::of_tables(title, names), Node::plain("", &pipeline.start()))
            }
        };
        if spec.title.is_empty() {
            spec.title = title.to_owned();
        }
        for name in spec.input_sources.keys() {
            let is_parameter = name.split('.').next().is_some_and(|head| has_parameter(pipeline, head));
            if !is_parameter && !pipeline.table(name).is_ok_and(|table| table.step.name == *name) {
                let mut known: Vec<String> = pipeline.params.iter().map(|(name, _)| name.to_owned()).collect();
                known.extend(pipeline.stages()?.iter().map(|step| step.name.clone()));
                let error = Error::unknown("parameter or stage", name, known).within("`input_sources`");
                return Err(error.at(node.locate(["input_sources", name])));
            }
        }
        // A pipeline that is used answers for its own report's faults.
        for (prefix, used) in pipeline.all_used() {
            let report = used.report().ok().flatten();
            for entry in report.iter().flat_map(|report| report.entries_of("input_sources").unwrap_or_default()) {
                let source = entry.value.as_text().unwrap_or_default().to_owned();
                spec.input_sources.entry(format!("{prefix}{}", entry.key)).or_insert(source);
            }
        }
        let need = |(name, columns): (String, Vec<String>)| {
            let table = pipeline.table(&name).map_err(|error| error.at(node.find_text(&name).unwrap_or(&node.at)))?;
            Ok((name, table, columns))
        };
        let needs = Spec::needs(&spec).into_iter().map(need).collect::<Result<_>>()?;
        Ok(Self { spec, node, needs })
    }

    /// Checks that each table has the columns that the report reads from it.
    pub fn check(&self, session: &Session<'_>) -> Result<()> {
        for (name, table, columns) in &self.needs {
            let Some(headings) = session.headings(table) else { continue };
            let inputs = InputHeadings([(name.clone(), headings.to_vec())].into());
            for column in columns {
                let at = self.node.find_text(column).unwrap_or(&self.node.at);
                inputs.require(name, column).map_err(|error| error.at(at).within("the report"))?;
            }
        }
        Ok(())
    }

    /// Every stage must have run.
    pub fn render(&self, session: &Session<'_>, provenance: &Provenance) -> Result<Files> {
        // The list of inputs shows what each stage has read.
        let of_stages = session.steps.iter().filter_map(|step| Some((step.name.as_str(), step.tables().next()?)));
        let needed = self.needs.iter().map(|(name, table, _)| (name.as_str(), table.clone()));
        let tables: HashMap<&str, TableRef> = of_stages.chain(needed).collect();
        let source =
            |name: &str| session.table(tables.get(name).ok_or_else(|| Error::unknown("table", name, tables.keys()))?);
        talweg_report::render(&self.spec, &source, provenance)
            .map_err(|error| error.at(&self.node.at).within("the report"))
    }
}

/// `name` may be that of a used pipeline's parameter, such as `claret/scenarios`.
fn has_parameter(pipeline: &Pipeline<'_>, name: &str) -> bool {
    let mut all = [("", pipeline)].into_iter().chain(pipeline.all_used());
    all.any(|(prefix, own)| name.strip_prefix(prefix).is_some_and(|name| own.params.get(name).is_some()))
}
