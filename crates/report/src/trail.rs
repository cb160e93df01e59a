//! The stages behind a table, for the fold under it.

use std::collections::HashSet;

use serde::Serialize;

use crate::provenance::{Provenance, StageInfo};

#[derive(Debug, Serialize)]
pub struct Link {
    stage: String,
    method: String,
    /// Its parameters and files.
    given: String,
}

/// From the stage that gives `table` back to the inputs.
pub fn trail(table: &str, provenance: &Provenance) -> Vec<Link> {
    let mut wanted = HashSet::from([table.split('.').next().unwrap_or(table)]);
    let mut told = HashSet::new();
    let mut links = Vec::new();
    for stage in provenance.stages.iter().rev() {
        if wanted.contains(stage.name.as_str()) {
            wanted.extend(stage.inputs.iter().map(String::as_str));
            // A stage's replicates are named after it, with more in brackets.
            let name = stage.name.split(" (").next().unwrap_or_default();
            if told.insert(name) && !name.contains(' ') {
                let method = provenance.methods.get(&stage.kind).cloned().unwrap_or_default();
                links.push(Link { stage: name.to_owned(), method, given: given(stage) });
            }
        }
    }
    links
}

fn given(stage: &StageInfo) -> String {
    let params = stage.params.iter().map(|(name, value)| format!("{name} = {value}"));
    stage.files.iter().cloned().chain(params).collect::<Vec<_>>().join("; ")
}
