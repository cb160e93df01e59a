//! What a report says of how it was made. It holds no path of this machine.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexSet;
use talweg_core::files::{File, Source, resolved};
use talweg_engine::pipeline::{LoadedPipeline, Overrides, Step};
use talweg_engine::runner::{StageReport, Warning, seen_from};
use talweg_engine::store::Artefact;
use talweg_report::{Changes, OutputInfo, Provenance, StageInfo};

use super::method::method;
use crate::study::{Graph, Study};

/// It lists no stages. `steps` are those that were computed, whose methods it gives.
pub fn provenance<'a>(
    study: &Study,
    graph: &Graph<'_>,
    steps: impl IntoIterator<Item = &'a Arc<Step>>,
    warnings: &[Warning],
) -> Provenance {
    let (loaded, pipeline) = (&study.loaded, &graph.pipeline);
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
    let kinds: BTreeMap<_, _> = steps.into_iter().map(|step| (step.recipe.kind.name, step.recipe.kind)).collect();
    Provenance {
        name: study.name.clone(),
        pipeline: seen_from(source, source),
        version: env!("CARGO_PKG_VERSION").to_owned(),
        code: loaded.catalogue().program.to_owned(),
        seed: pipeline.seed,
        params: pipeline.params.iter().map(|(name, value)| (name.to_owned(), value.to_json())).collect(),
        files: files.into_iter().collect(),
        stages: Vec::new(),
        design: Vec::new(),
        warnings: warnings.iter().map(portable).collect(),
        changes: changes(loaded, &study.overrides),
        doubts: graph.doubts.clone(),
        methods: kinds.into_values().map(|kind| (kind.name.to_owned(), method(kind))).collect(),
    }
}

/// The study's stages must have been built, so that its files are open.
pub fn changes(loaded: &LoadedPipeline, overrides: &Overrides) -> Changes {
    let opened = loaded.files().opened();
    let seen = |path: &Path| {
        let file = opened.iter().find(|file| resolved(file.source.path()) == resolved(path))?;
        Some(seen_from(loaded.source(), &file.source))
    };
    let given = loaded.inputs().iter().filter_map(|input| Some((input.stage.clone(), seen(&input.path)?)));
    let mut changes = Changes { set: Vec::new(), inputs: given.collect() };
    for (assignment, (name, value)) in overrides.assignments.iter().zip(&overrides.values) {
        let path = Path::new(value.as_text().unwrap_or_default());
        let stage = name.strip_suffix(".path").filter(|_| path.is_absolute()).unwrap_or(name);
        let is_stage = loaded.params().get(stage).is_none() && !stage.contains(['.', '[']);
        match seen(path) {
            Some(seen) if is_stage => changes.inputs.push((stage.to_owned(), seen)),
            Some(seen) if path.is_absolute() => changes.set.push(format!("{name}={}", serde_json::Value::from(seen))),
            _ => changes.set.push(assignment.clone()),
        }
    }
    changes
}

pub fn stage_infos(study: &Study, stages: &[StageReport]) -> Vec<StageInfo> {
    stages.iter().map(|stage| stage_info(study.loaded.source(), stage)).collect()
}

/// The runner names the steps that it adds `STAGE (…)` or `STAGE OUTPUT (…)`.
fn repeated_stage(step: &Step) -> Option<String> {
    step.name.split_once(' ').filter(|_| step.name.ends_with(')')).map(|(stage, _)| stage.to_owned())
}

fn stage_info(source: &Source, stage: &StageReport) -> StageInfo {
    let inputs: IndexSet<String> = stage.step.inputs.iter().map(|wire| wire.table.step.name.clone()).collect();
    let output =
        |found: &Artefact| OutputInfo { name: found.name.clone(), hash: found.hash.to_string(), rows: found.rows };
    StageInfo {
        name: stage.step.name.clone(),
        kind: stage.step.recipe.kind.name.to_owned(),
        inputs: inputs.into_iter().collect(),
        outputs: stage.outputs.iter().map(output).collect(),
        repeats: repeated_stage(&stage.step),
        params: stage
            .step
            .recipe
            .params
            .iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(name, value)| (name.clone(), value.clone()))
            .collect(),
        files: stage.step.recipe.files.iter().map(|file| seen_from(source, &file.source)).collect(),
    }
}
