use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use talweg_core::error::{Error, Result};
use talweg_core::files::{Files, Source};
use talweg_core::table::{Row, Table, read};
use talweg_engine::runner::Extent;
use talweg_engine::store::{Hash, Store};
use talweg_report::Provenance;
use talweg_report::diff::{self, Difference};

use super::messages::log;
use super::options::Settings;
use super::output::TableOutput;
use super::progress::Bars;
use super::whole::Whole;
use crate::project;

/// A table with more differences than this gets one line, unless it is asked for.
const MOST_LISTED: usize = 40;

/// Say which parameters, files and values differ between two runs
///
/// A run is a report's folder, its provenance.json, or a pipeline, which is then run. `--set` and
/// `--seed` change the second. With one pipeline, the first run is that pipeline unchanged.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  talweg diff reports/claret other-seed
  talweg diff claret --set inspection_years=2 --table costs")]
pub struct Args {
    /// The first run
    before: PathBuf,
    /// The second run, if it is not the first with `--set` or `--seed`
    #[arg(required_unless_present_any = ["set", "seed", "input"])]
    after: Option<PathBuf>,
    /// Compare only this table, and list every value that differs
    #[arg(long, value_name = "STAGE[.OUTPUT]")]
    table: Vec<String>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    output: TableOutput,
}

/// A table's name, and its content on each side that has it.
type Changed = (String, [Option<Table>; 2]);

struct Side {
    provenance: Provenance,
    store: Store,
    /// The report's folder, for a run that was read from one.
    folder: Option<PathBuf>,
}

impl Side {
    fn open(argument: &Path, settings: &Settings) -> Result<Self> {
        let path = if argument.is_dir() { argument.join("provenance.json") } else { argument.to_owned() };
        let is_pipeline = argument.join("pipeline.yaml").is_file()
            || !argument.is_dir() && path.extension().is_none_or(|ending| ending != "json");
        if is_pipeline {
            return Self::run(argument, settings);
        }
        if !settings.set.is_empty() || settings.seed.is_some() || !settings.input.is_empty() {
            let error = Error::input("a finished run cannot be changed")
                .cause("`--set`, `--seed` and `--input` apply to a pipeline");
            return Err(error.hint("name the pipeline in its place").at(argument.display()));
        }
        let source = Source::Disk(path.clone());
        let provenance = serde_json::from_slice(&Files::default().open(&source)?.bytes).map_err(|error| {
            let place = format!("{source}:{}", error.line());
            Error::input("this is not a run's provenance")
                .cause(error.to_string())
                .hint("name a report's folder")
                .at(place)
        })?;
        let store = Store::look(&settings.store.folder(&project::root_of(&source)))?;
        Ok(Self { provenance, store, folder: path.parent().map(Path::to_owned) })
    }

    fn run(pipeline: &Path, settings: &Settings) -> Result<Self> {
        let study = settings.open(pipeline)?;
        let (whole, store) = (Whole::of(&study, &[])?, Store::open(&study.store)?);
        let mut session = whole.check(&store)?;
        session.run(Extent::Whole, &Bars::new(study.loaded.name(), "stages"));
        whole.conclude(&session)?;
        let provenance = whole.provenance(&session);
        Ok(Self { provenance, store, folder: None })
    }

    /// The hash of each table.
    fn stored(&self) -> IndexMap<String, String> {
        self.provenance.tables().map(|(name, output)| (name, output.hash.clone())).collect()
    }

    fn table(&self, hash: &str) -> Option<Table> {
        self.store.table(Hash::try_from(hash.to_owned()).ok()?).ok()
    }

    /// The CSV tables of the report.
    fn exported(&self) -> Result<IndexMap<String, Table>> {
        let folders = self.folder.iter().flat_map(|folder| [folder.clone(), folder.join("tables")]);
        let mut paths: Vec<PathBuf> =
            folders.flat_map(std::fs::read_dir).flatten().flatten().map(|entry| entry.path()).collect();
        paths.retain(|path| path.extension().is_some_and(|ending| ending == "csv"));
        paths.sort();
        let table = |path: PathBuf| {
            let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            Ok((name, read::sheet(&*Files::default().open(&Source::Disk(path))?, &read::Options::plain_csv())?.table))
        };
        paths.into_iter().map(table).collect()
    }
}

impl Args {
    pub fn call(self) -> Result<()> {
        self.output.format()?;
        let plain = Settings { store: self.settings.store.clone(), ..Settings::default() };
        let sides = [
            Side::open(&self.before, &plain)?,
            Side::open(self.after.as_ref().unwrap_or(&self.before), &self.settings)?,
        ];
        let mut differences = diff::settings(sides.each_ref().map(|side| &side.provenance));
        let (changed, unread) = self.changed_tables(&sides)?;
        differences.extend(unread);
        for (name, tables) in changed {
            let most = if self.table.is_empty() { MOST_LISTED } else { usize::MAX };
            differences.extend(diff::values(&name, tables.each_ref().map(Option::as_ref), most)?);
        }
        if differences.is_empty() {
            log("The runs do not differ.");
        }
        self.output.write(&Difference::table(&differences))
    }

    /// From the stores or, if they lack one of them, from the two reports. Then come those known only by their hashes.
    fn changed_tables(&self, sides: &[Side; 2]) -> Result<(Vec<Changed>, Vec<Difference>)> {
        let stored = sides.each_ref().map(Side::stored);
        let fetch = |hash: &Option<String>| match hash {
            Some(hash) => sides.iter().find_map(|side| side.table(hash)).map(Some),
            None => Some(None),
        };
        if stored.iter().all(|tables| !tables.is_empty()) && self.check(&stored).is_ok() {
            let changed = self
                .wanted(diff::unequal(&stored))
                .map(|(name, [old, new])| Some((name, [fetch(&old)?, fetch(&new)?])));
            if let Some(tables) = changed.collect() {
                return Ok((tables, Vec::new()));
            }
            log(
                "The store lacks some of these runs' tables, so those of the reports are compared. `--store` names another.",
            );
        }
        let exported = [sides[0].exported()?, sides[1].exported()?];
        self.check(&exported).or_else(|error| self.check(&stored).and(Err(error)))?;
        let unread = self.wanted(diff::unequal(&stored)).map(|(name, hashes)| diff::of_hashes(&name, hashes));
        Ok((self.wanted(diff::unequal(&exported)).collect(), unread.collect()))
    }

    fn wanted<T>(&self, tables: Vec<(String, T)>) -> impl Iterator<Item = (String, T)> {
        tables
            .into_iter()
            .filter(|(name, _)| self.table.is_empty() || self.table.iter().any(|asked| is_named(name, asked)))
    }

    fn check<T>(&self, sides: &[IndexMap<String, T>; 2]) -> Result<()> {
        let known = || sides.iter().flat_map(IndexMap::keys);
        let unknown = self.table.iter().find(|asked| !known().any(|name| is_named(name, asked)));
        unknown.map_or(Ok(()), |asked| Err(Error::unknown("table", asked, sides[0].keys()).at("--table")))
    }
}

/// A stage's name stands for all its tables.
fn is_named(table: &str, asked: &str) -> bool {
    table == asked || table.split('.').next() == Some(asked)
}
