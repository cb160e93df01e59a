use std::path::{Path, PathBuf};

use super::options::{Settings, StoreArg};
use super::output::{log, print, shown};
use super::run::{Whole, as_json, print_json, summary};
use crate::error::{Error, Result};
use crate::report::{self, IndexEntry};
use crate::runner::{export, project};
use crate::store::Store;

/// The shipped pipelines that regenerate a paper.
const PAPERS: &[&str] = &["claret", "faucon", "manival"];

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
        let (mut entries, mut basis, mut stages) = (Vec::new(), Vec::new(), Vec::new());
        for &paper in PAPERS {
            let source = project::shipped_or_checked_out(paper)
                .ok_or_else(|| Error::internal(format!("`{paper}` is not shipped")))?;
            let loaded = settings.load(&source)?;
            let whole = Whole::of(&loaded)?;
            let mut session = whole.check(&store)?;
            whole.run(&mut session, &folder.join(paper))?;

            let spec = &whole.report.spec;
            let ledger =
                spec.ledger.as_ref().map(|stage| loaded.study.pipeline(&loaded.overrides)?.table(stage)).transpose()?;
            basis.push((spec.title.clone(), ledger.as_ref().and_then(|table| session.hash(table))));
            let ledger = ledger.map(|table| session.table(&table)).transpose()?;
            entries.push(IndexEntry { title: spec.title.clone(), folder: paper.to_owned(), ledger });

            let reports = session.stages();
            log(format_args!("{paper}: {}", summary(&reports).to_lowercase()));
            for stage in &reports {
                let mut json = as_json(stage, &store);
                json["pipeline"] = paper.into();
                stages.push(json);
            }
        }
        export(&store, &folder, &basis, || report::index(&entries))?;
        if self.json {
            return print_json(stages);
        }
        print(format!("Report: {}\nLedger: {}\n", shown(&folder.join("index.html")), shown(&folder.join("ledger.csv"))))
    }
}
