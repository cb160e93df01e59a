use std::path::PathBuf;

use serde_json::Value;
use talweg_core::error::Result;
use talweg_core::table::{Column, Table};
use talweg_engine::runner::{Extent, Status};
use talweg_engine::store::Store;

use super::full_run::{FullRun, as_json, print_json, summary};
use super::messages;
use super::options::StudyArgs;
use super::output::{TableOutput, shown};
use super::progress::Bars;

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
    /// Run this stage again, whatever the store holds
    #[arg(long, value_name = "STAGE")]
    force: Vec<String>,
    /// Say what would run and why, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Print each stage's status, reason and tables, and the warnings, as JSON
    #[arg(long, conflicts_with = "format")]
    json: bool,
    #[command(flatten)]
    statuses: TableOutput,
}

impl Args {
    pub fn call(self) -> Result<()> {
        self.statuses.format()?;
        let study = self.study.open()?;
        let run = FullRun::of(&study, &self.force)?;
        let store = if self.dry_run { Store::look(&study.store) } else { Store::open(&study.store) }?;
        let mut session = run.check(&store)?;
        let folder = self.out.unwrap_or_else(|| study.report_folder(""));
        if !self.dry_run {
            session.run(Extent::Whole, &Bars::new(study.loaded.name(), "stages"));
        }
        let mut result = run.conclude(&session);
        if result.is_ok() && !self.dry_run {
            result = run.write_report(&session, &folder);
        }
        let stages = session.stages();
        let described: Vec<Value> = stages.iter().map(|stage| as_json(stage, &store)).collect();
        if self.statuses.is_asked() {
            let column = |key| (key, Column::from_json(described.iter().map(|stage| &stage[key])));
            self.statuses.write_from(&study, &Table::new(["name", "uses", "status", "reason"].map(column))?)?;
        }
        if self.json {
            print_json(described, run.warnings(&session).iter().map(messages::as_json).collect())?;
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
