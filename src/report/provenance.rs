//! What a report says of how it was made. It holds no path of this machine.

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexSet;
use talweg_core::files::File;
use talweg_engine::pipeline::{LoadedPipeline, Pipeline};
use talweg_engine::runner::{StageReport, Warning, seen_from};
use talweg_engine::store::Artefact;
use talweg_report::{OutputInfo, Provenance, StageInfo};

pub fn provenance(
    loaded: &LoadedPipeline,
    pipeline: &Pipeline<'_>,
    stages: &[StageReport],
    warnings: &[Warning],
) -> Provenance {
    let source = loaded.source();
    let opened = loaded.files().opened();
    let files: BTreeMap<_, _> =
        opened.iter().map(|file| (seen_from(source, &file.source), file.hash.clone())).collect();
    let portable = |warning: &Warning| {
        let from_pipeline = |text: String, file: &Arc<File>| {
            text.replace(&format!("{}:", file.source), &format!("{}:", seen_from(source, &file.source)))
        };
        opened.iter().fold(warning.doubt.to_string(), from_pipeline)
    };
    Provenance {
        name: loaded.name().to_owned(),
        pipeline: seen_from(source, source),
        version: env!("CARGO_PKG_VERSION").to_owned(),
        code: loaded.catalogue().program.to_owned(),
        seed: pipeline.seed,
        params: pipeline.params.iter().map(|(name, value)| (name.to_owned(), value.to_json())).collect(),
        files: files.into_iter().collect(),
        stages: stages.iter().map(stage_info).collect(),
        design: Vec::new(),
        warnings: warnings.iter().map(portable).collect(),
    }
}

fn stage_info(stage: &StageReport) -> StageInfo {
    let inputs: IndexSet<String> = stage.step.inputs.iter().map(|wire| wire.table.step.name.clone()).collect();
    let output =
        |found: &Artefact| OutputInfo { name: found.name.clone(), hash: found.hash.to_string(), rows: found.rows };
    StageInfo {
        name: stage.step.name.clone(),
        kind: stage.step.recipe.kind.name.to_owned(),
        inputs: inputs.into_iter().collect(),
        outputs: stage.outputs.iter().map(output).collect(),
    }
}
