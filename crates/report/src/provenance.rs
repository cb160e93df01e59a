//! All that is needed to run a study again, and to tell whether it gave the same results.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Provenance {
    pub name: String,
    /// The pipeline's file.
    pub pipeline: String,
    pub version: String,
    /// The fingerprint of the code.
    pub code: String,
    pub seed: u64,
    /// Those of a pipeline that this one uses follow its own, as `NAME/PARAMETER`.
    pub params: Vec<(String, serde_json::Value)>,
    /// Each file read, with its hash.
    pub files: Vec<(String, String)>,
    /// In topological order.
    pub stages: Vec<StageInfo>,
    /// For a sweep: how its points were chosen, and what it collected.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub design: Vec<(String, String)>,
    #[serde(default)]
    pub warnings: Vec<String>,
    #[serde(default)]
    pub changes: Changes,
    /// Each parameter that a stage no longer reads because `--set` has changed its key, and that key.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bypassed: Vec<(String, String)>,
    /// Each value in doubt, with its law as written.
    #[serde(default)]
    pub doubts: Vec<(String, serde_json::Value)>,
    /// What each kind of stage computes.
    #[serde(default)]
    pub methods: BTreeMap<String, String>,
}

/// What the command line changed in the pipeline. Paths start from the pipeline's folder.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Changes {
    /// Each `NAME=VALUE`.
    pub set: Vec<String>,
    /// Each `read` stage that was given another file, and that file.
    pub inputs: Vec<(String, String)>,
    pub seed: Option<u64>,
}

impl Changes {
    /// The name and the value of each `--set`.
    pub fn assignments(&self) -> impl Iterator<Item = (&str, &str)> {
        self.set.iter().filter_map(|assignment| assignment.split_once('=')).map(|(name, value)| (name.trim(), value))
    }

    /// Each name, as `--set` takes it, and its new value or file. Then the seed.
    pub fn all(&self) -> impl Iterator<Item = (&str, String)> {
        let inputs = self.inputs.iter().map(|(stage, path)| (stage.as_str(), path.as_str()));
        let named = self.assignments().chain(inputs).map(|(name, value)| (name.trim(), value.trim().to_owned()));
        named.chain(self.seed.map(|seed| ("the seed", seed.to_string())))
    }
}

impl Provenance {
    /// The stages of the pipeline's files, in topological order. A stage's replicates count as the stage itself.
    pub fn written_stages(&self) -> Vec<StageInfo> {
        let names: BTreeMap<&String, &String> =
            self.stages.iter().map(|stage| (&stage.name, stage.repeats.as_ref().unwrap_or(&stage.name))).collect();
        let mut written: IndexMap<&String, StageInfo> = IndexMap::new();
        for stage in &self.stages {
            let name = names[&stage.name];
            let own = || self.stages.iter().find(|other| other.name == *name).unwrap_or(stage).clone();
            let entry =
                written.entry(name).or_insert_with(|| StageInfo { name: name.clone(), inputs: Vec::new(), ..own() });
            for input in stage.inputs.iter().filter_map(|input| names.get(input).copied()) {
                if input != name && !entry.inputs.contains(input) {
                    entry.inputs.push(input.clone());
                }
            }
        }
        written.into_values().collect()
    }

    pub fn table_hashes(&self) -> IndexMap<String, String> {
        self.stages.iter().flat_map(StageInfo::tables).map(|(name, output)| (name, output.hash.clone())).collect()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct StageInfo {
    pub name: String,
    pub kind: String,
    /// The stages that it reads.
    pub inputs: Vec<String>,
    pub outputs: Vec<OutputInfo>,
    /// For a step that the runner has added: the stage that it runs again, in replicates or with other keys.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub repeats: Option<String>,
    /// The pipeline's parameters that it reads.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub params: BTreeMap<String, serde_json::Value>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub files: Vec<String>,
    /// It has `convert: false`, so a column's name may not give its unit.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub keeps_units: bool,
}

impl StageInfo {
    /// Each table, named `STAGE`, or `STAGE.OUTPUT` where the stage has several.
    pub fn tables(&self) -> impl Iterator<Item = (String, &OutputInfo)> {
        let name = |output: &OutputInfo| {
            if self.outputs.len() == 1 { self.name.clone() } else { format!("{}.{}", self.name, output.name) }
        };
        self.outputs.iter().map(move |output| (name(output), output))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OutputInfo {
    pub name: String,
    pub hash: String,
    pub rows: usize,
}
