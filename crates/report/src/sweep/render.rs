//! A sweep's report, put together.

use std::collections::HashMap;

use talweg_core::error::Result;
use talweg_core::table::csv;

use super::draft::{Draft, SweepReport};
use super::page;
use crate::contents::Files;
use crate::export::{self, Format};
use crate::provenance::Provenance;

impl SweepReport {
    /// The files of a report, with the whole table as `sweep.csv` and `sweep.parquet`.
    pub fn render(&self, provenance: &Provenance) -> Result<Files> {
        let outline = page::outline(&self.spec, &self.title, &self.intro, &self.table);
        let labels = &outline.labels.clone();
        let mut draft = Draft { report: self, labels, tables: HashMap::new(), sections: Vec::new() };
        if let Some((findings, (option, best))) =
            self.findings.as_ref().and_then(|found| Some((found, found.best.as_ref()?)))
        {
            draft.best(findings, option, best)?;
            if let Some(regions) = findings.regions.as_ref().filter(|regions| !regions.is_empty()) {
                draft.regions(option, regions)?;
            }
        }
        if let Some(aims) = &self.aims {
            draft.front(aims)?;
        }
        if let Some(findings) = &self.findings {
            draft.results(findings)?;
            draft.indices(findings)?;
        }
        if !self.invalid.is_empty() {
            let block = draft.table("invalid", self.invalid.clone(), "The points that could not be computed.");
            draft.section("Points left out", vec![block]);
        }
        let block =
            draft.table("first-rows", self.table.head(20), "The first rows. All are in sweep.csv and sweep.parquet.");
        draft.section("The table", vec![block]);

        let mut files = page::render(outline, draft.sections.into(), &draft.tables, provenance)?;
        files.push(("sweep.csv".to_owned(), csv::encode_guarded(&self.table)?));
        files.push(("sweep.parquet".to_owned(), export::render(&self.table, Format::Parquet)?));
        Ok(files)
    }
}
