//! The chapters that say how a run was made: its graph, its version and its hashes.

use crate::export::number;
use crate::graph;
use crate::page::{Caption, CellView, Part, TableView, numbers, words};
use crate::provenance::{Provenance, StageInfo};

pub fn graph(stages: &[StageInfo]) -> Vec<Part> {
    if stages.is_empty() {
        return Vec::new();
    }
    let text = "The stages, in an order in which they can run. A line leaves each stage at a ring, \
        and a dot marks each later stage that reads it.";
    let caption = Caption { anchor: "graph".to_owned(), text: text.to_owned(), ..Caption::default() };
    vec![Part::Figure { caption, drawing: graph::draw(stages) }]
}

pub fn parts(provenance: &Provenance) -> Vec<Part> {
    let pair = |name: &str, value: &str| vec![name.into(), CellView::code(value)];
    let folded = |summary: &str, headers, rows| Part::Folded {
        summary: summary.to_owned(),
        parts: vec![Part::Table(TableView::new(headers, rows))],
    };
    let mut run = vec![
        pair("Study", &provenance.name),
        pair("Pipeline", &provenance.pipeline),
        pair("Seed", &provenance.seed.to_string()),
        pair("talweg version", &provenance.version),
        pair("Code fingerprint", &provenance.code),
    ];
    run.extend(provenance.design.iter().map(|(name, value)| pair(&format!("Sweep: {name}"), value)));
    let mut parts = vec![Part::Table(TableView::new(vec![words("Run"), words("Value")], run))];
    if !provenance.files.is_empty() {
        let rows = provenance.files.iter().map(|(path, hash)| pair(path, hash));
        parts.push(folded("Files read", vec![words("File"), words("BLAKE3 hash")], rows.collect()));
    }
    // The tables of replicates would fill pages.
    let written = provenance.stages.iter().filter(|stage| stage.repeats.is_none());
    let tables: Vec<_> = written
        .flat_map(StageInfo::tables)
        .map(|(name, output)| {
            vec![name.into(), number::grouped(output.rows as f64, 0).into(), CellView::code(&output.hash)]
        })
        .collect();
    if !tables.is_empty() {
        parts.push(folded("Tables computed", vec![words("Table"), numbers("Rows"), words("BLAKE3 hash")], tables));
    }
    parts.push(Part::Link { text: "provenance.json".to_owned(), target: "provenance.json".to_owned() });
    parts
}
