//! A run of every stage and of the report, as `run` does it.

use std::path::Path;
use std::sync::Arc;

use serde_json::{Map, Value, json};
use talweg_core::error::{Error, Result};
use talweg_engine::pipeline::Step;
use talweg_engine::runner::{Extent, Observer, Session, StageReport, Status, Warning};
use talweg_engine::store::{Artefact, Store};
use talweg_report::Provenance;

use super::messages::{self, log};
use super::output::print;
use crate::report::{ReportFolder, ReportPlan, input_paths, provenance};
use crate::study::{Graph, Study};

pub struct FullRun<'a> {
    study: &'a Study,
    graph: Graph<'a>,
    pub report: ReportPlan,
    forced: Vec<Arc<Step>>,
}

impl<'a> FullRun<'a> {
    /// `forced` names the stages that run whatever the store holds.
    pub fn of(study: &'a Study, forced: &[String]) -> Result<Self> {
        let mut graph = study.graph()?;
        let report = ReportPlan::of(&study.name, &mut graph.pipeline)?;
        let step = |name: &String| Ok(graph.pipeline.table(name).map_err(|error| error.at("--force"))?.step);
        let forced = forced.iter().map(step).collect::<Result<_>>()?;
        Ok(Self { study, graph, report, forced })
    }

    /// Runs the study, tells of its warnings and failures, and lets `read` take what it wants. It writes no report.
    pub fn in_memory<T>(
        study: &Study,
        observer: &dyn Observer,
        read: impl FnOnce(&FullRun<'_>, &Session<'_>) -> Result<T>,
    ) -> Result<T> {
        let store = Store::open(&study.store)?;
        let run = FullRun::of(study, &[])?;
        let mut session = run.check(&store)?;
        session.run(Extent::Whole, observer);
        run.conclude(&session)?;
        read(&run, &session)
    }

    pub fn check(&self, store: &'a Store) -> Result<Session<'a>> {
        let for_report = self.report.needs.iter().map(|(_, table, _)| &table.step);
        let targets: Vec<_> = self.graph.stages.iter().chain(for_report).chain(&self.forced).cloned().collect();
        let session = Session::check(&self.study.loaded, &self.study.overrides, store, &targets, &self.forced)?;
        self.report.check(&session)?;
        Ok(session)
    }

    pub fn warnings(&self, session: &Session<'_>) -> Vec<Warning> {
        [self.graph.warnings.clone(), session.warnings()].concat()
    }

    pub fn provenance(&self, session: &Session<'_>) -> Provenance {
        let stages = session.stages();
        let stages: Vec<_> = stages.iter().map(|stage| (&*stage.step, &stage.outputs[..])).collect();
        provenance(self.study, &self.graph, &stages, &self.warnings(session))
    }

    /// Tells of the warnings and failures of a session that has run.
    pub fn conclude(&self, session: &Session<'_>) -> Result<()> {
        let strictness = messages::warn(&self.warnings(session));
        let stages = session.stages();
        let mut errors: Vec<Error> = stages.iter().filter_map(|stage| stage.error.clone()).collect();
        errors.dedup();
        let Some(last) = errors.pop() else { return strictness };
        log(summary(&stages));
        errors.iter().for_each(messages::error);
        Err(last)
    }

    /// Every stage must have run.
    pub fn write_report(&self, session: &Session<'_>, folder: &Path) -> Result<()> {
        let (provenance, inputs) = (self.provenance(session), input_paths(&self.study.loaded));
        let folder = ReportFolder::open(folder, "provenance.json", session.store, &inputs);
        let notes = folder.write(&(&self.report.spec, &provenance), || self.report.render(session, &provenance))?;
        notes.iter().for_each(log);
        Ok(())
    }
}

pub fn print_json(stages: Vec<Value>, warnings: Vec<Value>) -> Result<()> {
    print(format!("{:#}\n", json!({ "stages": stages, "warnings": warnings })))
}

pub fn summary(stages: &[StageReport]) -> String {
    let words = [
        (Status::Ran, "ran"),
        (Status::WouldRun, "would run"),
        (Status::Cached, "cached"),
        (Status::Failed, "failed"),
        (Status::Skipped, "skipped"),
    ];
    let count = |(status, word)| {
        Some(stages.iter().filter(|stage| stage.status == status).count())
            .filter(|&count| count > 0)
            .map(|count| format!("{count} {word}"))
    };
    let counts: Vec<String> = words.into_iter().filter_map(count).collect();
    format!("Stages: {}.", counts.join(", "))
}

pub fn as_json(stage: &StageReport, store: &Store) -> Value {
    let output = |found: &Artefact| {
        let name = if stage.outputs.len() == 1 { &stage.step.name } else { &found.name };
        (
            name.clone(),
            json!({"hash": found.hash, "path": store.table_path(found.hash).to_string_lossy(), "rows": found.rows}),
        )
    };
    json!({
        "name": stage.step.name,
        "uses": stage.step.recipe.kind.name,
        "status": stage.status,
        "reason": stage.reason,
        "outputs": stage.outputs.iter().map(output).collect::<Map<_, _>>(),
    })
}
