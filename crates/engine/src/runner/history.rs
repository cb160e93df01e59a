//! What a pipeline's stages were when they last ran, so that a rerun can be explained.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use serde_json::Value;
use talweg_core::error::quoted;
use talweg_core::files::Source;

use super::paths;
use crate::pipeline::Step;
use crate::store::Hash;

const MAX_LISTED: usize = 6;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct History {
    /// The pipeline's file, from the store.
    pub pipeline: String,
    pub stages: BTreeMap<String, Seen>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Seen {
    /// `None` while an input is yet to be computed.
    pub key: Option<Hash>,
    recipe: Value,
    params: BTreeMap<String, Value>,
    files: BTreeMap<String, String>,
    inputs: BTreeMap<String, Option<Hash>>,
    /// A short hash for each part of the code.
    #[serde(default)]
    code: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    replicates: Option<Hash>,
}

impl Seen {
    /// `inputs` follows `step.inputs`.
    pub fn of(step: &Step, inputs: Vec<Option<Hash>>, pipeline: &Source) -> Self {
        let recipe = &step.recipe;
        Self {
            key: inputs.iter().copied().collect::<Option<Vec<_>>>().map(|inputs| step.key(inputs)),
            recipe: recipe.canonical.clone(),
            params: recipe.params.clone(),
            files: recipe
                .files
                .iter()
                .map(|file| (paths::seen_from(pipeline, &file.source), file.hash.clone()))
                .collect(),
            inputs: step.inputs.iter().map(|wire| wire.name.clone()).zip(inputs).collect(),
            code: recipe.code.parts.iter().map(|&(part, hash)| (part.to_owned(), hash.to_owned())).collect(),
            replicates: step.replication.as_ref().map(Hash::of_value),
        }
    }

    /// Every reason why the step has no stored result.
    pub fn reason(&self, step: &Step, before: Option<&Self>) -> String {
        let Some(before) = before else { return "it has not run before".to_owned() };
        let mut reasons = self.recipe_changes(before);
        if reasons.is_empty() && self.replicates != before.replicates {
            reasons.push("`replicates` or `uncertain` changed".to_owned());
        }
        for wire in &step.inputs {
            let (name, table) = (&wire.name, wire.table.name());
            let input = if *name == table { format!("input `{name}`") } else { format!("input `{name}` (`{table}`)") };
            match (before.inputs.get(name), self.inputs[name]) {
                (None, _) => reasons.push(format!("{input} is new")),
                (_, None) => reasons.push(format!("{input} may change")),
                (Some(old), new) if *old != new => reasons.push(format!("{input} changed")),
                _ => {}
            }
        }
        let gone = before.inputs.keys().filter(|name| !self.inputs.contains_key(*name));
        reasons.extend(gone.map(|name| format!("input `{name}` is gone")));
        if reasons.is_empty() { "its stored result is missing or damaged".to_owned() } else { reasons.join("; ") }
    }

    fn recipe_changes(&self, before: &Self) -> Vec<String> {
        let (old, new) = (&before.recipe, &self.recipe);
        let mut reasons = Vec::new();
        if old["with"] != new["with"] || old["for_each"] != new["for_each"] {
            for (name, value) in &self.params {
                if let Some(was) = before.params.get(name).filter(|was| *was != value) {
                    reasons.push(change(&format!("parameter `{name}`"), was, value));
                }
            }
            let edited = self.files.iter().filter(|(path, hash)| before.files.get(*path) != Some(hash));
            reasons.extend(edited.map(|(path, _)| format!("file `{path}` changed")));
            // Otherwise the change was written in the stage itself.
            if reasons.is_empty() && old["for_each"] != new["for_each"] {
                reasons.push("`for_each` changed".to_owned());
            } else if reasons.is_empty() {
                let repeats = |recipe: &Value| recipe["with"].as_array().cloned().unwrap_or_default();
                repeats(old).iter().zip(&repeats(new)).for_each(|(old, new)| differences("", old, new, &mut reasons));
            }
        }
        for key in ["uses", "by", "streams", "seed", "stream"].into_iter().filter(|key| old[key] != new[key]) {
            reasons.push(change(&format!("`{key}`"), &old[key], &new[key]));
        }
        if old["code"] != new["code"] && old["uses"] == new["uses"] {
            reasons.push(self.code_change(before));
        }
        reasons
    }

    fn code_change(&self, before: &Self) -> String {
        let parts: BTreeSet<&String> = self.code.keys().chain(before.code.keys()).collect();
        let changed: Vec<&String> =
            parts.into_iter().filter(|&part| self.code.get(part) != before.code.get(part)).collect();
        if before.code.is_empty() || changed.is_empty() {
            return "talweg's code changed".to_owned();
        }
        let more = if changed.len() > MAX_LISTED { " and more" } else { "" };
        format!("talweg's code changed, in {}{more}", quoted(changed.iter().take(MAX_LISTED)))
    }
}

fn differences(path: &str, old: &Value, new: &Value, reasons: &mut Vec<String>) {
    match (old, new) {
        _ if old == new || reasons.len() >= MAX_LISTED => {}
        (Value::Object(old_entries), Value::Object(new_entries)) => {
            for key in new_entries.keys().chain(old_entries.keys().filter(|key| !new_entries.contains_key(*key))) {
                differences(format!("{path}.{key}").trim_start_matches('.'), &old[key], &new[key], reasons);
            }
        }
        _ => {
            let reason = change(&format!("`{path}`"), old, new);
            if !reasons.contains(&reason) {
                reasons.push(reason);
            }
        }
    }
}

fn change(what: &str, old: &Value, new: &Value) -> String {
    let (old, new) = (old.to_string(), new.to_string());
    if old.len() + new.len() > 300 { format!("{what} changed") } else { format!("{what} changed from {old} to {new}") }
}
