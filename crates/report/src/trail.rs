//! The stages behind a table, for the fold under it.

use std::collections::{BTreeMap, HashSet};

use serde::Serialize;

use crate::provenance::StageInfo;

#[derive(Debug, Serialize)]
pub struct Link {
    stage: String,
    method: String,
    /// Its parameters and files.
    given: String,
}

/// From the stage that gives `table` back to the inputs. `methods` says what each kind computes.
pub fn trail(table: &str, stages: &[StageInfo], methods: &BTreeMap<String, String>) -> Vec<Link> {
    let mut wanted = HashSet::from([table.split('.').next().unwrap_or(table)]);
    let mut links = Vec::new();
    for stage in stages.iter().rev() {
        if wanted.contains(stage.name.as_str()) {
            wanted.extend(stage.inputs.iter().map(String::as_str));
            let method = methods.get(&stage.kind).cloned().unwrap_or_default();
            links.push(Link { stage: stage.name.clone(), method, given: given(stage) });
        }
    }
    links
}

fn given(stage: &StageInfo) -> String {
    let params = stage.params.iter().map(|(name, value)| format!("{name} = {value}"));
    stage.files.iter().cloned().chain(params).collect::<Vec<_>>().join("; ")
}
