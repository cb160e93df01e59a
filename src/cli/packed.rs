//! A run's report and results as a pack holds them, for `pack` to write and `check` to compare.

use talweg_core::error::{Error, Result};
use talweg_engine::runner::Session;
use talweg_report::Provenance;

use super::full_run::FullRun;
use crate::pack::archive::Entries;
use crate::pack::layout::{REPORT, RESULTS};

/// The report, and the tables that it reads as Parquet.
pub fn entries(run: &FullRun<'_>, session: &Session<'_>, provenance: &Provenance) -> Result<Entries> {
    let report = run.report.render(session, provenance)?;
    let mut entries: Entries = report.into_iter().map(|(name, bytes)| (format!("{REPORT}/{name}"), bytes)).collect();
    for (name, table, _) in &run.report.needs {
        let Some(path) = session.hash(table).map(|hash| session.store.table_path(hash)) else { continue };
        let bytes = std::fs::read(&path).map_err(|error| Error::io("read a result", &path, &error))?;
        entries.insert(format!("{RESULTS}/{}.parquet", name.replace(['/', '\\'], "-")), bytes);
    }
    Ok(entries)
}

/// It is removed when it is dropped.
pub fn scratch_folder() -> Result<tempfile::TempDir> {
    tempfile::tempdir().map_err(|error| Error::io("make a folder", &std::env::temp_dir(), &error))
}
