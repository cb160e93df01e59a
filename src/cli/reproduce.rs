use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use rayon::prelude::*;

use super::options::{Loaded, Settings};
use super::output::{TableOutput, log, shown};
use super::progress::Bars;
use super::run::{Whole, as_json, print_json, summary};
use crate::error::{Error, Result};
use crate::pipeline::Overrides;
use crate::report::{self, IndexEntry};
use crate::runner::{Scope, Session, export, project};
use crate::store::{Hash, Store};
use crate::table::Table;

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
        let loaded = load(&self.settings)?;
        let store = Store::open(&self.settings.store.folder(&root))?;
        let wholes = each(loaded.par_iter().map(Whole::of))?;
        let mut sessions = each(wholes.par_iter().map(|whole| whole.check(&store)))?;
        Session::run_together(&mut sessions, Scope::Whole, &Bars::new("papers", "stages"));
        each(
            (0..PAPERS.len())
                .into_par_iter()
                .map(|index| wholes[index].report(&sessions[index], &folder.join(PAPERS[index]))),
        )?;

        let (mut ledgers, mut stages) = (Vec::new(), Vec::new());
        for ((&paper, whole), session) in PAPERS.iter().zip(&wholes).zip(&sessions) {
            let report = &whole.report;
            let ledger = report
                .needs
                .iter()
                .find(|(_, table, _)| Some(&table.step.name) == report.spec.ledger.as_ref() && table.output == 0);
            ledgers.push((paper, &report.spec.title, ledger.and_then(|(_, table, _)| session.hash(table))));
            let reports = session.stages();
            log(format_args!("{paper}: {}", summary(&reports).to_lowercase()));
            for stage in &reports {
                let mut json = as_json(stage, &store);
                json["pipeline"] = paper.into();
                stages.push(json);
            }
        }
        let entry = |&(paper, title, ledger): &(&str, &String, Option<Hash>)| {
            let ledger = ledger.map(|hash| store.table(hash)).transpose()?;
            Ok(IndexEntry { title: title.clone(), folder: paper.to_owned(), ledger })
        };
        let entries = || ledgers.iter().map(entry).collect::<Result<Vec<_>>>();
        export(&store, &folder, &ledgers, || report::index(&entries()?))?;
        if self.ledger.is_asked() {
            self.ledger
                .write(&Table::stack(&entries()?.into_iter().filter_map(|entry| entry.ledger).collect::<Vec<_>>())?)?;
        }
        if self.json {
            return print_json(stages);
        }
        self.ledger.tell(format!(
            "Report: {}\nLedger: {}",
            shown(&folder.join("index.html")),
            shown(&folder.join("ledger.csv"))
        ))
    }
}

/// Each paper, with those of the `--set` that name one of its parameters.
fn load(settings: &Settings) -> Result<Vec<Loaded>> {
    let unset = Settings { set: Vec::new(), ..settings.clone() };
    let load = |paper: &&str| {
        let source = project::shipped_or_checked_out(paper);
        unset.load(&source.ok_or_else(|| Error::internal(format!("`{paper}` is not shipped")))?)
    };
    let mut papers = each(PAPERS.par_iter().map(load))?;
    let name = |assignment: &str| assignment.split(['=', '.']).next().unwrap_or_default().trim().to_owned();
    let known: IndexSet<&str> =
        papers.iter().flat_map(|paper| paper.study.params().iter().map(|(name, _)| name)).collect();
    if let Some(assignment) = settings.set.iter().find(|assignment| !known.contains(&*name(assignment))) {
        return Err(Error::unknown("parameter", &name(assignment), known).at(format!("--set {assignment}")));
    }
    for paper in &mut papers {
        let params = paper.study.params();
        let own: Vec<String> =
            settings.set.iter().filter(|assignment| params.get(&name(assignment)).is_some()).cloned().collect();
        paper.overrides = Overrides::parse(params, &own, settings.seed)?;
    }
    Ok(papers)
}

/// The error is that of the first paper, whichever thread fails first.
fn each<T: Send>(results: impl ParallelIterator<Item = Result<T>>) -> Result<Vec<T>> {
    results.collect::<Vec<_>>().into_iter().collect()
}
