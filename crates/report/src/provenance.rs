//! All that is needed to run a study again, and to tell whether it gave the same results.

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

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StageInfo {
    pub name: String,
    pub kind: String,
    /// The stages that it reads.
    pub inputs: Vec<String>,
    pub outputs: Vec<OutputInfo>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OutputInfo {
    pub name: String,
    pub hash: String,
    pub rows: usize,
}
