use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::options::{Settings, StoreArg};
use super::output::{log, print, shown};
use super::progress::Bars;
use super::run::{Whole, as_json, print_json, summary};
use crate::error::{Error, Result};
use crate::report::{self, IndexEntry};
use crate::runner::{Scope, Session, export, project};
use crate::store::{Hash, Store};

/// The shipped pipelines that regenerate a paper.
const PAPERS: &[&str] = &["claret", "faucon", "manival", "risk"];

/// Regenerate the papers, and set each published value beside the one computed here
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  talweg reproduce\n  talweg reproduce --seed 2 --out other-seed")]
pub struct Args {
    /// Where to write index.html, ledger.csv and a folder for each paper [default: reports at the project's root]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Use this seed in place of each pipeline's
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    store: StoreArg,
    /// Print each stage's status, reason and tables as JSON
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn call(self) -> Result<()> {
        let root = project::root_above(Path::new("."));
        let folder = self.out.unwrap_or_else(|| root.join("reports"));
        let store = Store::open(&self.store.folder(&root))?;
        let settings = Settings { set: Vec::new(), seed: self.seed, store: self.store };
        let load = |paper: &&str| {
            let source = project::shipped_or_checked_out(paper);
            settings.load(&source.ok_or_else(|| Error::internal(format!("`{paper}` is not shipped")))?)
        };
        let loaded = each(PAPERS.par_iter().map(load))?;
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
        export(&store, &folder, &ledgers, || report::index(&ledgers.iter().map(entry).collect::<Result<Vec<_>>>()?))?;
        if self.json {
            return print_json(stages);
        }
        print(format!("Report: {}\nLedger: {}\n", shown(&folder.join("index.html")), shown(&folder.join("ledger.csv"))))
    }
}

/// The error is that of the first paper, whichever thread fails first.
fn each<T: Send>(results: impl ParallelIterator<Item = Result<T>>) -> Result<Vec<T>> {
    results.collect::<Vec<_>>().into_iter().collect()
}
