use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use rayon::prelude::*;
use talweg_core::error::{Error, Result};
use talweg_core::table::Table;
use talweg_engine::runner::{Extent, Session};
use talweg_engine::store::{Hash, Store};
use talweg_report::IndexEntry;

use super::full_run::{FullRun, as_json, print_json, summary};
use super::messages::{self, log};
use super::options::Settings;
use super::output::{TableOutput, shown};
use super::progress::Bars;
use crate::project;
use crate::report::{ReportFolder, input_paths};
use crate::study::Study;

/// The shipped pipelines that regenerate a paper.
const PAPERS: &[&str] = &["claret", "faucon", "manival", "risk"];

/// Regenerate the papers, and set each published value beside the one computed here
///
/// `--set` changes each paper that has the parameter. `--format` and `--output` give the ledger.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  talweg reproduce\n  talweg reproduce --seed 2 --out other-seed")]
pub struct Args {
    /// Where to write index.html, ledger.csv and a folder for each paper [default: reports at the project's root]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    /// Print each stage's status, reason and tables as JSON
    #[arg(long, conflicts_with = "format")]
    json: bool,
    #[command(flatten)]
    ledger: TableOutput,
}

impl Args {
    pub fn call(self) -> Result<()> {
        let root = project::root_above(Path::new("."));
        let folder = self.out.unwrap_or_else(|| root.join("reports"));
        self.ledger.format()?;
        let studies = load(&self.settings)?;
        let store = Store::open(&self.settings.store.folder(&root))?;
        let runs = each(studies.par_iter().map(|study| FullRun::of(study, &[])))?;
        let mut sessions = each(runs.par_iter().map(|run| run.check(&store)))?;
        Session::run_together(&mut sessions, Extent::Whole, &Bars::new("papers", "stages"));
        runs.iter().zip(&sessions).try_for_each(|(run, session)| run.conclude(session))?;
        let inputs: Vec<PathBuf> = studies.iter().flat_map(|study| input_paths(&study.loaded)).collect();
        let index = ReportFolder::open(&folder, "claret/provenance.json", &store, &inputs);
        let write = |paper: usize| runs[paper].write_report(&sessions[paper], &folder.join(PAPERS[paper]));
        each((0..PAPERS.len()).into_par_iter().map(write))?;

        let (mut ledgers, mut stages, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        for ((&paper, run), session) in PAPERS.iter().zip(&runs).zip(&sessions) {
            let report = &run.report;
            let ledger = report
                .needs
                .iter()
                .find(|(_, table, _)| Some(&table.step.name) == report.spec.ledger.as_ref() && table.output == 0);
            ledgers.push((paper, &report.spec.title, ledger.and_then(|(_, table, _)| session.hash(table))));
            let reports = session.stages();
            log(format_args!("{paper}: {}", summary(&reports).to_lowercase()));
            let named = |mut json: serde_json::Value| {
                json["pipeline"] = paper.into();
                json
            };
            stages.extend(reports.iter().map(|stage| named(as_json(stage, &store))));
            warnings.extend(run.warnings(session).iter().map(|warning| named(messages::as_json(warning))));
        }
        let entry = |&(paper, title, ledger): &(&str, &String, Option<Hash>)| {
            let ledger = ledger.map(|hash| store.table(hash)).transpose()?;
            Ok(IndexEntry { title: title.clone(), folder: paper.to_owned(), ledger })
        };
        let entries = || ledgers.iter().map(entry).collect::<Result<Vec<_>>>();
        index.write(&ledgers, || talweg_report::index(&entries()?))?.iter().for_each(log);
        if self.ledger.is_asked() {
            let ledgers: Vec<Table> = entries()?.into_iter().filter_map(|entry| entry.ledger).collect();
            self.ledger.write(&Table::stack(&ledgers)?, &inputs)?;
        }
        if self.json {
            return print_json(stages, warnings);
        }
        self.ledger.tell(format!(
            "Report: {}\nLedger: {}",
            shown(&folder.join("index.html")),
            shown(&folder.join("ledger.csv"))
        ))
    }
}

/// Each paper, with those of the `--set` that name one of its parameters.
fn load(settings: &Settings) -> Result<Vec<Study>> {
    if let Some(input) = settings.input.first() {
        let error = Error::input("`reproduce` takes no `--input`").cause("it runs several studies");
        return Err(error.hint("run one of them, as in `talweg run claret --input …`").at(format!("--input {input}")));
    }
    let load = |paper: &&str| {
        let source = project::shipped_or_checked_out(paper);
        Study::of(&source.ok_or_else(|| Error::internal(format!("`{paper}` is not shipped")))?)
    };
    let papers = each(PAPERS.par_iter().map(load))?;
    let name = |assignment: &str| assignment.split(['=', '.']).next().unwrap_or_default().trim().to_owned();
    let known: IndexSet<&str> =
        papers.iter().flat_map(|paper| paper.loaded.params().iter().map(|(name, _)| name)).collect();
    if let Some(assignment) = settings.set.iter().find(|assignment| !known.contains(&*name(assignment))) {
        return Err(Error::unknown("parameter", &name(assignment), known).at(format!("--set {assignment}")));
    }
    let changed = |paper: Study| {
        let own = settings.set.iter().filter(|assignment| paper.loaded.params().get(&name(assignment)).is_some());
        Settings { set: own.cloned().collect(), ..settings.clone() }.apply(paper)
    };
    papers.into_iter().map(changed).collect()
}

/// The error is that of the first paper, whichever thread fails first.
fn each<T: Send>(results: impl ParallelIterator<Item = Result<T>>) -> Result<Vec<T>> {
    results.collect::<Vec<_>>().into_iter().collect()
}
