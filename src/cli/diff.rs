use std::path::PathBuf;

use indexmap::{IndexMap, IndexSet};
use talweg_core::error::{Error, Result};
use talweg_core::table::{Row, Table};
use talweg_engine::store::Hash;
use talweg_report::diff::{self, Difference};

use super::diff_side::{Side, is_pipeline, table_id};
use super::messages::log;
use super::options::Settings;
use super::output::TableOutput;

/// A table with more differences than this gets one line, unless it is asked for.
const MOST_LISTED: usize = 40;

/// Say which parameters, files and values differ between two runs
///
/// A run is the folder of a report or of a sweep, its provenance.json, or a pipeline, which is then run. `--set` and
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
    /// Exit with status 1 if anything differs
    #[arg(long)]
    exit_code: bool,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    output: TableOutput,
}

/// A table's name, and its content on each side that has it.
type Changed = (String, [Option<Table>; 2]);

impl Args {
    pub fn call(self) -> Result<()> {
        self.output.format()?;
        let plain = Settings { store: self.settings.store.clone(), ..Settings::default() };
        let after = self.after.as_ref().unwrap_or(&self.before);
        let renders = !(is_pipeline(&self.before) && is_pipeline(after));
        let sides = [Side::open(&self.before, &plain, renders)?, Side::open(after, &self.settings, renders)?];
        let mut differences = diff::settings(sides.each_ref().map(|side| &side.provenance));
        let (changed, unread) = self.changed_tables(&sides)?;
        differences.extend(unread);
        for (name, tables) in &changed {
            differences.extend(diff::values(name, tables.each_ref().map(Option::as_ref), self.most_listed())?);
        }
        differences.extend(self.edits(&sides, &changed)?);
        if differences.is_empty() {
            log("The runs do not differ.");
        }
        self.output.write(&Difference::table(&differences), &[&sides[0].inputs[..], &sides[1].inputs].concat())?;
        if self.exit_code && !differences.is_empty() {
            let cause = format!("`--exit-code` is set, and the number of differences is {}", differences.len());
            return Err(Error::failure("the runs differ").cause(cause));
        }
        Ok(())
    }

    fn most_listed(&self) -> usize {
        if self.table.is_empty() { MOST_LISTED } else { usize::MAX }
    }

    /// The reports' files that differ for another reason than the runs do.
    fn edits(&self, sides: &[Side; 2], changed: &[Changed]) -> Result<Vec<Difference>> {
        let is_one_run = sides[0].provenance == sides[1].provenance;
        let has_same_tables = sides[0].stored() == sides[1].stored() && !sides[0].stored().is_empty();
        let names: IndexSet<&String> = sides.iter().flat_map(|side| side.files.keys()).collect();
        let mut differences = Vec::new();
        for name in names.into_iter().filter(|name| *name != "provenance.json") {
            let hashes = sides.each_ref().map(|side| side.files.get(name).map(|bytes| Hash::of(bytes).to_string()));
            let tables = || sides.each_ref().map(|side| side.csv(name));
            let is_unexplained = is_one_run
                || sides.iter().any(|side| side.is_edited(name))
                || has_same_tables && name.ends_with(".csv");
            let is_asked = self.table.is_empty() || table_id(name).is_some_and(|id| self.is_asked(id));
            let is_told = || name.ends_with(".csv") && changed.iter().any(|(_, told)| *told == tables());
            if hashes[0] == hashes[1] || !is_unexplained || !is_asked || is_told() {
                continue;
            }
            let values = match tables() {
                [Some(before), Some(after)] if before != after => {
                    diff::values(name, [Some(&before), Some(&after)], self.most_listed())?
                }
                _ => Vec::new(),
            };
            differences.extend(if values.is_empty() { vec![diff::of_hashes(name, hashes)] } else { values });
        }
        Ok(differences)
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
        let exported = sides.each_ref().map(Side::exported);
        self.check(&exported).or_else(|error| self.check(&stored).and(Err(error)))?;
        let unread = self.wanted(diff::unequal(&stored)).map(|(name, hashes)| diff::of_hashes(&name, hashes));
        Ok((self.wanted(diff::unequal(&exported)).collect(), unread.collect()))
    }

    fn wanted<T>(&self, tables: Vec<(String, T)>) -> impl Iterator<Item = (String, T)> {
        tables.into_iter().filter(|(name, _)| self.table.is_empty() || self.is_asked(name))
    }

    fn is_asked(&self, table: &str) -> bool {
        self.table.iter().any(|asked| is_named(table, asked))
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
