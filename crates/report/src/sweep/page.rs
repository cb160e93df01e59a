//! A report whose sections the code has written.

use std::collections::HashMap;

use serde_json::Value;
use talweg_core::error::{Error, Result};
use talweg_core::table::Table;

use crate::contents::Files;
use crate::provenance::Provenance;
use crate::spec::Spec;

/// `outline` has all but the `sections`, which are written as in a pipeline and read `tables`.
pub fn render(
    outline: Spec,
    sections: Value,
    tables: &HashMap<String, Table>,
    provenance: &Provenance,
) -> Result<Files> {
    let sections = serde_json::from_value(sections).map_err(|error| Error::internal(error.to_string()))?;
    crate::study::render(&Spec { sections, ..outline }, &|name| Ok(tables[name].clone()), provenance)
}

/// The study's labels and sources, under a new title. `table` adds the names of its options.
pub fn outline(study: &Spec, title: &str, intro: &str, table: &Table) -> Spec {
    Spec {
        title: title.to_owned(),
        intro: intro.to_owned(),
        labels: study.labels.named_by(table),
        input_sources: study.input_sources.clone(),
        ..Spec::default()
    }
}
