//! One of the two runs that `diff` compares.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use talweg_core::error::{Error, Result};
use talweg_core::files::{Files, Source, resolved};
use talweg_core::table::Table;
use talweg_engine::store::{Hash, Store};
use talweg_report::Provenance;

use super::full_run::FullRun;
use super::options::Settings;
use super::progress::Bars;
use crate::project;
use crate::report::{Manifest, exhibit_files, input_paths, read_manifest, table_in};

pub struct Side {
    pub provenance: Provenance,
    /// The report's files, by their path in its folder.
    pub files: BTreeMap<String, Vec<u8>>,
    /// Every file on disk that was read.
    pub inputs: Vec<PathBuf>,
    manifest: Manifest,
    store: Store,
}

pub fn is_pipeline(argument: &Path) -> bool {
    argument.join("pipeline.yaml").is_file()
        || !argument.is_dir() && argument.extension().is_none_or(|ending| ending != "json")
}

impl Side {
    /// A pipeline is run. Its report is rendered, in memory, if it is to be set beside a folder.
    pub fn open(argument: &Path, settings: &Settings, renders: bool) -> Result<Self> {
        if !is_pipeline(argument) {
            return Self::read(argument, settings);
        }
        let study = settings.open(argument)?;
        let (provenance, files) = FullRun::in_memory(&study, &Bars::new(&study.name, "stages"), |run, session| {
            let provenance = run.provenance(session);
            let files = if renders { run.report.render(session, &provenance)? } else { Vec::new() };
            Ok((provenance, files))
        })?;
        Ok(Self {
            provenance,
            files: files.into_iter().collect(),
            inputs: input_paths(&study.loaded),
            manifest: Manifest::new(),
            store: Store::open(&study.store)?,
        })
    }

    fn read(argument: &Path, settings: &Settings) -> Result<Self> {
        if !settings.set.is_empty() || settings.seed.is_some() || !settings.input.is_empty() {
            let error = Error::input("a finished run cannot be changed")
                .cause("`--set`, `--seed` and `--input` apply to a pipeline");
            return Err(error.hint("name the pipeline in its place").at(argument.display()));
        }
        let path = if argument.is_dir() { argument.join("provenance.json") } else { argument.to_owned() };
        let source = Source::Disk(path.clone());
        let provenance = serde_json::from_slice(&Files::default().open(&source)?.bytes).map_err(|error| {
            let place = format!("{source}:{}", error.line());
            Error::input("this is not a run's provenance")
                .cause(error.to_string())
                .hint("name a report's folder")
                .at(place)
        })?;
        let folder = path.with_file_name(".");
        let manifest = read_manifest(&folder);
        let names: Vec<String> =
            manifest.as_ref().map_or_else(|| released_names(&folder), |listed| listed.keys().cloned().collect());
        let inputs = names.iter().map(|name| folder.join(name)).chain([path]).map(|path| resolved(&path)).collect();
        let files = names.into_iter().filter_map(|name| Some((fs::read(folder.join(&name)).ok()?, name)));
        Ok(Self {
            provenance,
            inputs,
            files: files.map(|(bytes, name)| (name, bytes)).collect(),
            manifest: manifest.unwrap_or_default(),
            store: Store::look(&settings.store.folder(&project::root_of(&source)))?,
        })
    }

    /// The hash of each table.
    pub fn stored(&self) -> IndexMap<String, String> {
        self.provenance.table_hashes()
    }

    pub fn table(&self, hash: &str) -> Option<Table> {
        self.store.table(Hash::try_from(hash.to_owned()).ok()?).ok()
    }

    /// Whether a file is not as the manifest says that talweg wrote it.
    pub fn is_edited(&self, name: &str) -> bool {
        let found = self.files.get(name).map(|bytes| Hash::of(bytes));
        self.manifest.get(name).is_some_and(|&written| found.is_none() || written.is_some() && written != found)
    }

    /// `None` unless the file is there, and is a table in CSV.
    pub fn csv(&self, name: &str) -> Option<Table> {
        table_in(name, self.files.get(name).filter(|_| name.ends_with(".csv"))?)
    }

    /// The report's tables, by their ids.
    pub fn exported(&self) -> IndexMap<String, Table> {
        self.files.keys().filter_map(|name| Some((table_id(name)?.to_owned(), self.csv(name)?))).collect()
    }
}

/// `costs` for `tables/costs.csv` or `tables/costs.tex`.
pub fn table_id(name: &str) -> Option<&str> {
    let name = name.strip_prefix("tables/").unwrap_or(name);
    name.rsplit_once('.').map(|(id, _)| id).filter(|id| !id.contains('/'))
}

/// The files of a report that has no manifest.
fn released_names(folder: &Path) -> Vec<String> {
    let at_the_top = ["report.html", "sweep.csv", "sweep.parquet"].map(str::to_owned);
    exhibit_files(folder).chain(at_the_top).collect()
}
