//! All that is needed to run a study again, and to tell whether it gave the same results.

use std::collections::BTreeMap;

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
}

impl Provenance {
    /// Each table, named `STAGE`, or `STAGE.OUTPUT` where the stage has several.
    pub fn tables(&self) -> impl Iterator<Item = (String, &OutputInfo)> {
        self.stages.iter().flat_map(|stage| {
            let name = |output: &OutputInfo| {
                if stage.outputs.len() == 1 { stage.name.clone() } else { format!("{}.{}", stage.name, output.name) }
            };
            stage.outputs.iter().map(move |output| (name(output), output))
        })
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct StageInfo {
    pub name: String,
    pub kind: String,
    /// The stages that it reads.
    pub inputs: Vec<String>,
    pub outputs: Vec<OutputInfo>,
    /// The pipeline's parameters that it reads.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub params: BTreeMap<String, serde_json::Value>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub files: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OutputInfo {
    pub name: String,
    pub hash: String,
    pub rows: usize,
}
