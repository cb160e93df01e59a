//! One study's report, put together.

use talweg_core::error::{Error, Result};
use talweg_core::table::{Unit, csv};

use crate::contents::{Files, Source};
use crate::export::number;
use crate::graph;
use crate::id::Id;
use crate::ledger::Ledger;
use crate::page::{Caption, CellView, Page, Part, TableView, numbers, paragraphs, words};
use crate::provenance::Provenance;
use crate::spec::{Block, Spec};
use crate::tables::TableBlock;
use crate::trail::trail;

const SCREENING: &str = "The depths come from a screening run-out, which spreads each volume over an area known from other \
    torrents. It can rank options. It is not a hazard map, and cannot tell whether one building is safe.";

/// `report.html`, the files of its tables and figures, `provenance.json` and any `ledger.csv`.
pub fn render(spec: &Spec, source: Source<'_>, provenance: &Provenance) -> Result<Files> {
    let mut files = Files::new();
    let mut page = Page { title: spec.title.clone(), ..Page::default() };
    page.intro.extend(provenance.warnings.iter().map(|warning| Part::Warning(format!("Warning: {warning}"))));
    page.intro.extend(paragraphs(&spec.intro));
    if provenance.stages.iter().any(|stage| stage.kind == "runout") {
        page.intro.push(Part::Text(SCREENING.to_owned()));
    }
    let ledger = spec.ledger.as_ref().map(|stage| Ledger::load(stage, source)).transpose()?;
    page.intro.extend(ledger.as_ref().and_then(Ledger::warning));

    let mut answer = Vec::new();
    for ranking in &spec.answer {
        let context = |error: Error| error.within(format!("the ranking of `{}`", ranking.from));
        answer.extend(ranking.render(&spec.answer, source, &spec.labels, &mut files).map_err(context)?);
    }
    let mut findings = answer.iter().enumerate().filter(|(_, part)| matches!(part, Part::Finding { .. }));
    let others = answer.split_off(findings.nth(1).map_or(answer.len(), |(second, _)| second));
    page.answer = answer;
    if !page.answer.is_empty() {
        page.answer.push(Part::Text(basis(provenance)));
    }
    if !others.is_empty() {
        page.answer.push(Part::Folded { summary: "More answers".to_owned(), parts: others });
    }

    let table = |block: &TableBlock, files: &mut Files| -> Result<Part> {
        let part = block.render(&source(&block.from)?, &spec.labels, ledger.as_ref(), files);
        let mut part = part.map_err(|error| error.within(format!("table `{}`", block.id.as_str())))?;
        if let Part::Table(view) = &mut part {
            view.trail = trail(&block.from, provenance);
        }
        Ok(part)
    };
    for section in &spec.sections {
        let mut parts = Vec::new();
        for block in &section.blocks {
            match block {
                Block::Text(text) => parts.extend(paragraphs(text)),
                Block::Table(block) => parts.push(table(block, &mut files)?),
                Block::Figure(figure) => {
                    let context = |error: Error| error.within(format!("figure `{}`", figure.id.as_str()));
                    parts.push(figure.render(source, &spec.labels, &mut files).map_err(context)?);
                }
                Block::Map(map) => {
                    let context = |error: Error| error.within(format!("map `{}`", map.id.as_str()));
                    parts.push(map.render(source, &mut files).map_err(context)?);
                }
            }
        }
        page.add(&section.title, parts);
    }
    page.number_captions();
    if let Some(ledger) = &ledger {
        page.add_folded("Ledger", ledger.parts());
        files.push(("ledger.csv".to_owned(), csv::encode_guarded(ledger.table())?));
    }
    if let Some(from) = &spec.inputs {
        let caption =
            "The default inputs, and where each comes from. Provenance gives this run's parameters.".to_owned();
        let block = TableBlock { id: Id::like("inputs"), from: from.clone(), caption, ..TableBlock::default() };
        page.add_folded("Inputs", vec![table(&block, &mut files)?]);
    }
    if !provenance.stages.is_empty() {
        let text = "The stages, in an order in which they can run. A line leaves each stage at a ring, \
            and a dot marks each later stage that reads it.";
        let caption = Caption { anchor: "graph".to_owned(), text: text.to_owned(), ..Caption::default() };
        page.add_folded("Graph", vec![Part::Figure { caption, drawing: graph::draw(&provenance.stages) }]);
    }
    page.add_folded("Provenance", provenance_parts(provenance));

    let json = serde_json::to_string_pretty(provenance)
        .map_err(|error| Error::failure("cannot write the provenance").cause(error.to_string()))?;
    files.push(("provenance.json".to_owned(), (json + "\n").into_bytes()));
    files.insert(0, ("report.html".to_owned(), page.html()?));
    refuse_clashes(&files)?;
    Ok(files)
}

/// What the answer rests on.
fn basis(provenance: &Provenance) -> String {
    const MOST_NAMED: usize = 8;
    let names = provenance.files.iter().filter_map(|(path, _)| path.rsplit(['/', '\\']).next());
    let data: Vec<&str> = names.filter(|name| !name.ends_with(".yaml") && !name.ends_with(".yml")).collect();
    let files = match data.len() {
        0 => "no data file".to_owned(),
        1..=MOST_NAMED => data.join(", "),
        count => format!("{count} data files"),
    };
    let warnings = match provenance.warnings.len() {
        0 => "No check of the inputs gave a warning.",
        _ => "Read the warnings above first.",
    };
    format!("This rests on {files}, and on the parameters that Provenance lists. {warnings}")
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

fn provenance_parts(provenance: &Provenance) -> Vec<Part> {
    let code = |text: &str| CellView::classed(text, "code");
    let pair = |name: &str, value: &str| vec![name.into(), code(value)];
    let table = |headers, rows| Part::Table(TableView::new(headers, rows));
    let folded = |summary: &str, part| Part::Folded { summary: summary.to_owned(), parts: vec![part] };
    let run = vec![
        pair("Study", &provenance.name),
        pair("Pipeline", &provenance.pipeline),
        pair("Seed", &provenance.seed.to_string()),
        pair("talweg version", &provenance.version),
        pair("Code fingerprint", &provenance.code),
    ];
    let design = provenance.design.iter().map(|(name, value)| pair(&format!("Sweep: {name}"), value));
    let mut parts = vec![table(vec![words("Run"), words("Value")], run.into_iter().chain(design).collect())];
    if !provenance.params.is_empty() {
        let rows = provenance.params.iter().map(|(name, value)| {
            let unit = Unit::of(name).map(|unit| number::typeset_unit(unit.symbol())).unwrap_or_default();
            [pair(name, &value.to_string()), vec![unit.into()]].concat()
        });
        parts.push(table(vec![words("Parameter"), words("Value"), words("Unit")], rows.collect()));
    }
    if !provenance.files.is_empty() {
        let rows = provenance.files.iter().map(|(path, hash)| pair(path, hash));
        parts.push(folded("Files read", table(vec![words("File"), words("BLAKE3 hash")], rows.collect())));
    }
    let mut results = Vec::new();
    // The tables of replicates, which have more in brackets, would fill pages.
    for (name, output) in provenance.tables().filter(|(name, _)| !name.contains(" (")) {
        results.push(vec![name.into(), number::grouped(output.rows as f64, 0).into(), code(&output.hash)]);
    }
    if !results.is_empty() {
        parts.push(folded(
            "Tables computed",
            table(vec![words("Table"), numbers("Rows"), words("BLAKE3 hash")], results),
        ));
    }
    parts.push(Part::Link { text: "provenance.json".to_owned(), target: "provenance.json".to_owned() });
    parts
}
