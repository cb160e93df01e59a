//! A whole run that writes no report, as `pack`, `check` and `serve` need it.

use talweg_core::error::{Error, Result};
use talweg_engine::runner::{Extent, Observer};
use talweg_engine::store::Store;
use talweg_report::{Files, Provenance, Spec};

use super::progress::Bars;
use super::whole::Whole;
use crate::pack::archive::Entries;
use crate::pack::layout::REPORT;
use crate::study::Study;

/// A run's report and the tables that it reads, in memory.
pub struct Finished {
    pub spec: Spec,
    pub provenance: Provenance,
    pub report: Files,
    /// As Parquet.
    results: Files,
}

impl Finished {
    const RESULTS: &str = "results";

    /// With `signed_as`, the report names that run's version and code, so that only its content can differ.
    pub fn of(study: &Study, signed_as: Option<&Provenance>) -> Result<Self> {
        Self::observed(study, signed_as, &Bars::new(study.loaded.name(), "stages"))
    }

    pub fn observed(study: &Study, signed_as: Option<&Provenance>, observer: &dyn Observer) -> Result<Self> {
        let (whole, store) = (Whole::of(study, &[])?, Store::open(&study.store)?);
        let mut session = whole.check(&store)?;
        session.run(Extent::Whole, observer);
        whole.conclude(&session)?;
        let mut provenance = whole.provenance(&session);
        if let Some(run) = signed_as {
            (provenance.version, provenance.code) = (run.version.clone(), run.code.clone());
        }
        let mut results = Files::new();
        for (name, table, _) in &whole.report.needs {
            let Some(path) = session.hash(table).map(|hash| store.table_path(hash)) else { continue };
            let bytes = std::fs::read(&path).map_err(|error| Error::io("read a result", &path, &error))?;
            results.push((format!("{}/{}.parquet", Self::RESULTS, name.replace(['/', '\\'], "-")), bytes));
        }
        Ok(Self {
            report: whole.report.render(&session, &provenance)?,
            spec: whole.report.spec.clone(),
            provenance,
            results,
        })
    }

    /// Under their names in a pack.
    pub fn packed(&self) -> Entries {
        let report = self.report.iter().map(|(name, bytes)| (format!("{REPORT}/{name}"), bytes.clone()));
        report.chain(self.results.clone()).collect()
    }
}

/// It is removed when it is dropped.
pub fn scratch_folder() -> Result<tempfile::TempDir> {
    tempfile::tempdir().map_err(|error| Error::io("make a folder", &std::env::temp_dir(), &error))
}
