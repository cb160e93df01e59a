use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::options::{Loaded, StudyArgs};
use super::output::{TableOutput, log, print, shown};
use super::progress::Bars;
use crate::error::{Error, Result};
use crate::pipeline::{Pipeline, Report};
use crate::runner::{Scope, Session, StageReport, Status};
use crate::store::Store;
use crate::table::{Column, Table};

/// Run what is out of date, and write the report with its tables and figures
///
/// `--format` and `--output` give a table of the stages, with the status of each and its reason.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  talweg run study/pipeline.yaml
  talweg run claret --set thresholds_m3.0=3000 --dry-run
  talweg run claret --set 'costs_eur=[6000, 28000, 57000]' --out cheap")]
pub struct Args {
    #[command(flatten)]
    study: StudyArgs,
    /// Where to write the report [default: reports/NAME at the project's root]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Say what would run and why, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Print each stage's status, reason and tables as JSON
    #[arg(long, conflicts_with = "format")]
    json: bool,
    #[command(flatten)]
    statuses: TableOutput,
}

impl Args {
    pub fn call(self) -> Result<()> {
        self.statuses.format()?;
        let loaded = self.study.load()?;
        let whole = Whole::of(&loaded)?;
        let store = if self.dry_run { Store::look(&loaded.store) } else { Store::open(&loaded.store) }?;
        let mut session = whole.check(&store)?;
        let folder = self.out.unwrap_or_else(|| loaded.report_folder(""));
        let mut result = Ok(());
        if !self.dry_run {
            session.run(Scope::Whole, &Bars::new(loaded.study.name(), "stages"));
            result = whole.report(&session, &folder);
        }
        let stages = session.stages();
        let described: Vec<Value> = stages.iter().map(|stage| as_json(stage, &store)).collect();
        if self.statuses.is_asked() {
            let column = |key| (key, Column::from_json(described.iter().map(|stage| &stage[key])));
            self.statuses.write(&Table::new(["name", "uses", "status", "reason"].map(column))?)?;
        }
        if self.json {
            print_json(described)?;
        } else if self.dry_run {
            let due = stages.iter().filter(|stage| stage.status == Status::WouldRun);
            let lines: String = due.map(|stage| format!("would run {}: {}\n", stage.step.name, stage.reason)).collect();
            self.statuses.tell(lines + &summary(&stages))?;
        } else if result.is_ok() {
            self.statuses.tell(format!("{}\nReport: {}", summary(&stages), shown(&folder.join("report.html"))))?;
        }
        result
    }
}

/// A pipeline with all its stages and its report.
pub struct Whole<'a> {
    loaded: &'a Loaded,
    pub pipeline: Pipeline<'a>,
    targets: Vec<std::sync::Arc<crate::pipeline::Step>>,
    pub report: Report,
}

impl<'a> Whole<'a> {
    pub fn of(loaded: &'a Loaded) -> Result<Self> {
        let mut pipeline = loaded.study.pipeline(&loaded.overrides)?;
        let mut targets = pipeline.stages()?;
        let report = pipeline.report()?;
        targets.extend(report.needs.iter().map(|(_, table, _)| table.step.clone()));
        Ok(Self { loaded, pipeline, targets, report })
    }

    pub fn check(&self, store: &'a Store) -> Result<Session<'a>> {
        let session = Session::check(&self.loaded.study, &self.loaded.overrides, store, &self.targets)?;
        session.check_report(&self.report)?;
        Ok(session)
    }

    /// Writes the report of a session that has run, or tells what failed.
    pub fn report(&self, session: &Session<'_>, folder: &Path) -> Result<()> {
        let stages = session.stages();
        let mut errors: Vec<Error> = stages.iter().filter_map(|stage| stage.error.clone()).collect();
        errors.dedup_by_key(|error| error.to_string());
        let Some(last) = errors.pop() else { return session.write_report(&self.pipeline, &self.report, folder) };
        log(summary(&stages));
        errors.iter().for_each(|error| log(format_args!("error: {error}")));
        Err(last)
    }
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

pub fn print_json(stages: Vec<Value>) -> Result<()> {
    print(format!("{:#}\n", json!({ "stages": stages })))
}

pub fn as_json(stage: &StageReport, store: &Store) -> Value {
    let output = |found: &crate::store::Artefact| {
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
