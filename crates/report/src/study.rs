//! One study's report, put together.

use talweg_core::error::{Error, Result};
use talweg_core::table::csv;

use crate::contents::{Files, Source};
use crate::id::Id;
use crate::inputs::{self, Inputs};
use crate::ledger::Ledger;
use crate::page::{Page, Part, paragraphs};
use crate::provenance::{Provenance, StageInfo};
use crate::provenance_view;
use crate::spec::{Block, Section, Spec};
use crate::tables::TableBlock;
use crate::trail::trail;

const SCREENING: &str = "The depths come from a screening run-out, which spreads each volume over an area known from other \
    torrents. It can rank options. It is not a hazard map, and cannot tell whether one building is safe.";

/// `report.html`, the files of its tables and figures, `provenance.json` and any `ledger.csv`.
pub fn render(spec: &Spec, source: Source<'_>, provenance: &Provenance) -> Result<Files> {
    let ledger = spec.ledger.as_ref().map(|stage| Ledger::load(stage, source)).transpose()?;
    let stages = provenance.written_stages();
    let mut report = Report { spec, source, provenance, stages, ledger, files: Files::new() };
    let html = report.page()?.html()?;
    let json = serde_json::to_string_pretty(provenance)
        .map_err(|error| Error::failure("cannot write the provenance").cause(error.to_string()))?;

    let mut files = vec![("report.html".to_owned(), html)];
    files.extend(report.files);
    if let Some(ledger) = &report.ledger {
        files.push(("ledger.csv".to_owned(), csv::encode_guarded(ledger.table())?));
    }
    files.push(("provenance.json".to_owned(), (json + "\n").into_bytes()));
    refuse_clashes(&files)?;
    Ok(files)
}

struct Report<'a> {
    spec: &'a Spec,
    source: Source<'a>,
    provenance: &'a Provenance,
    stages: Vec<StageInfo>,
    ledger: Option<Ledger>,
    /// Those of the tables and figures so far.
    files: Files,
}

impl Report<'_> {
    fn page(&mut self) -> Result<Page> {
        let mut page =
            Page { title: self.spec.title.clone(), intro: self.intro(), answer: self.answer()?, ..Page::default() };
        for section in &self.spec.sections {
            page.add(&section.title, self.section(section)?);
        }
        page.number_captions();
        page.add_folded("Ledger", self.ledger.as_ref().map(Ledger::parts).unwrap_or_default());
        page.add_folded("Inputs", self.inputs()?);
        page.add_folded("Graph", provenance_view::graph(&self.stages));
        page.add_folded("Provenance", provenance_view::parts(self.provenance));
        Ok(page)
    }

    fn intro(&self) -> Vec<Part> {
        let warnings = self.provenance.warnings.iter().map(|warning| Part::Warning(format!("Warning: {warning}")));
        let screening = self.provenance.methods.contains_key("runout").then(|| Part::Text(SCREENING.to_owned()));
        let departures = self.ledger.as_ref().and_then(Ledger::warning);
        warnings.chain(paragraphs(&self.spec.intro)).chain(screening).chain(departures).collect()
    }

    /// Any first answer and what the report rests on, with the other answers folded.
    fn answer(&mut self) -> Result<Vec<Part>> {
        let mut parts = Vec::new();
        for ranking in &self.spec.answer {
            let own = ranking.render(&self.spec.answer, self.source, &self.spec.labels, &mut self.files);
            let own = own.map_err(|error| error.within(format!("the ranking of `{}`", ranking.from)))?;
            parts.extend(own.into_iter().map(|part| self.traced(part, &ranking.from)));
        }
        let mut findings = parts.iter().enumerate().filter(|(_, part)| matches!(part, Part::Finding { .. }));
        let others = parts.split_off(findings.nth(1).map_or(parts.len(), |(second, _)| second));
        parts.push(Part::Text(inputs::basis(self.provenance)));
        if !others.is_empty() {
            parts.push(Part::Folded { summary: "More answers".to_owned(), parts: others });
        }
        Ok(parts)
    }

    fn section(&mut self, section: &Section) -> Result<Vec<Part>> {
        let mut parts = Vec::new();
        for block in &section.blocks {
            match block {
                Block::Text(text) => parts.extend(paragraphs(text)),
                Block::Table(block) => parts.push(self.table(block)?),
                Block::Figure(figure) => {
                    let context = |error: Error| error.within(format!("figure `{}`", figure.id.as_str()));
                    parts.push(figure.render(self.source, &self.spec.labels, &mut self.files).map_err(context)?);
                }
                Block::Map(map) => {
                    let context = |error: Error| error.within(format!("map `{}`", map.id.as_str()));
                    parts.push(map.render(self.source, &mut self.files).map_err(context)?);
                }
            }
        }
        Ok(parts)
    }

    fn table(&mut self, block: &TableBlock) -> Result<Part> {
        let part = block.render(&(self.source)(&block.from)?, &self.spec.labels, self.ledger.as_ref(), &mut self.files);
        let part = part.map_err(|error| error.within(format!("table `{}`", block.id.as_str())))?;
        Ok(self.traced(part, &block.from))
    }

    /// A table gains the trail of the stages behind it.
    fn traced(&self, mut part: Part, from: &str) -> Part {
        // A sweep's tables are not those of stages.
        if let Part::Table(view) = &mut part
            && self.provenance.design.is_empty()
        {
            view.trail = trail(from, &self.stages, &self.provenance.methods);
        }
        part
    }

    fn inputs(&mut self) -> Result<Vec<Part>> {
        let mut parts = Vec::new();
        if let Some(from) = &self.spec.inputs {
            let caption = "The study's default inputs, and where each comes from.".to_owned();
            parts.push(self.table(&TableBlock {
                id: Id::like("inputs"),
                from: from.clone(),
                caption,
                ..TableBlock::default()
            })?);
        }
        parts.extend(Inputs { spec: self.spec, provenance: self.provenance }.parts(&self.stages, self.source)?);
        Ok(parts)
    }
}

/// Some file systems ignore case.
fn refuse_clashes(files: &Files) -> Result<()> {
    let mut seen = std::collections::HashSet::new();
    match files.iter().find(|(path, _)| !seen.insert(path.to_lowercase())) {
        Some((path, _)) => Err(Error::input(format!("the report would write `{path}` twice"))
            .cause("two tables or two figures have the same `id`")
            .hint("give each its own `id`")),
        None => Ok(()),
    }
}
