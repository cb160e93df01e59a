//! What a report says of how it was made. It holds no path of this machine.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexSet;
use serde_json::Value;
use talweg_core::files::{File, Source, resolved};
use talweg_engine::pipeline::{LoadedPipeline, Overrides, Pipeline, Step, TableRef, overlap};
use talweg_engine::runner::{Warning, seen_from};
use talweg_engine::store::Artefact;
use talweg_report::{Changes, OutputInfo, Provenance, StageInfo};

use super::method::method;
use crate::study::{Graph, Study};

/// `stages` are those that were computed, in order.
pub fn provenance(
    study: &Study,
    graph: &Graph<'_>,
    stages: &[(&Step, &[Artefact])],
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
    let kinds: BTreeMap<_, _> = stages.iter().map(|(step, _)| (step.recipe.kind.name, step.recipe.kind)).collect();
    let changes = changes(loaded, &study.overrides);
    Provenance {
        name: study.name.clone(),
        pipeline: seen_from(source, source),
        version: env!("CARGO_PKG_VERSION").to_owned(),
        code: loaded.catalogue().program.to_owned(),
        seed: pipeline.seed,
        params: parameters(pipeline),
        files: files.into_iter().collect(),
        stages: stages.iter().map(|(step, outputs)| stage_info(source, step, outputs)).collect(),
        design: Vec::new(),
        warnings: warnings.iter().map(portable).collect(),
        bypassed: stages.iter().flat_map(|(step, _)| bypassed(step, &changes)).collect(),
        changes,
        doubts: graph.doubts.clone(),
        methods: kinds.into_values().map(|kind| (kind.name.to_owned(), method(kind))).collect(),
    }
}

/// For the table `collected` at many points. No stage has one result, and a value that is `varied` is not in doubt.
pub fn provenance_of_points(
    study: &Study,
    graph: &Graph<'_>,
    collected: &TableRef,
    varied: &[String],
    warnings: &[Warning],
) -> Provenance {
    let steps = Step::in_order([&collected.step], |step| &step.name);
    let stages: Vec<(&Step, &[Artefact])> = steps.into_iter().map(|step| (&**step, &[][..])).collect();
    let mut run = provenance(study, graph, &stages, warnings);
    run.doubts.retain(|(doubt, _)| !varied.iter().any(|name| overlap(name, doubt)));
    run
}

/// The study's stages must have been built, so that its files are open.
pub fn changes(loaded: &LoadedPipeline, overrides: &Overrides) -> Changes {
    let opened = loaded.files().opened();
    let seen = |path: &Path| {
        let file = opened.iter().find(|file| resolved(file.source.path()) == resolved(path))?;
        Some(seen_from(loaded.source(), &file.source))
    };
    let given = loaded.inputs().iter().filter_map(|input| Some((input.stage.clone(), seen(&input.path)?)));
    let mut changes = Changes { set: Vec::new(), inputs: given.collect(), seed: overrides.seed };
    for (assignment, (name, value)) in overrides.assignments.iter().zip(&overrides.values) {
        let path = Path::new(value.as_text().unwrap_or_default());
        let stage = name.strip_suffix(".path").filter(|_| path.is_absolute()).unwrap_or(name);
        let is_stage = loaded.params().get(stage).is_none() && !stage.contains(['.', '[']);
        match seen(path) {
            Some(seen) if is_stage => changes.inputs.push((stage.to_owned(), seen)),
            Some(seen) if path.is_absolute() => changes.set.push(format!("{name}={}", Value::from(seen))),
            _ => changes.set.push(assignment.clone()),
        }
    }
    changes
}

/// Of a pipeline that it uses, only those that are read.
fn parameters(pipeline: &Pipeline<'_>) -> Vec<(String, Value)> {
    let mut all: Vec<_> = pipeline.params.iter().map(|(name, value)| (name.to_owned(), value.to_json())).collect();
    for (prefix, used) in pipeline.all_used() {
        let read = used.params_read();
        let own = used.params.iter().filter(|(name, _)| read.contains(*name));
        all.extend(own.map(|(name, value)| (format!("{prefix}{name}"), value.to_json())));
    }
    all
}

/// Each parameter that is written in a key of this stage which the run has changed, with that key.
fn bypassed(step: &Step, changes: &Changes) -> Vec<(String, String)> {
    let prefix = &step.name[..step.name.rfind('/').map_or(0, |slash| slash + 1)];
    let mut found = Vec::new();
    let set = changes.assignments().map(|(name, _)| name.to_owned());
    for name in set.chain(changes.inputs.iter().map(|(stage, _)| format!("{stage}.path"))) {
        let Some(path) = name.strip_prefix(&step.name).and_then(|rest| rest.strip_prefix('.')) else { continue };
        let Some(with) = step.recipe.written.get("with") else { continue };
        let written =
            path.split('.').try_fold(with, |node, key| node.get(key).or(node.as_text().is_ok().then_some(node)));
        let text = written.map(|node| node.to_json().to_string()).unwrap_or_default();
        for reference in text.split('$').skip(1) {
            let mut words = reference.trim_start_matches('{').split(|c: char| !c.is_alphanumeric() && c != '_');
            found.extend(words.next().map(|parameter| (format!("{prefix}{parameter}"), name.clone())));
        }
    }
    found
}

fn stage_info(source: &Source, step: &Step, outputs: &[Artefact]) -> StageInfo {
    let inputs: IndexSet<String> = step.inputs.iter().map(|wire| wire.table.step.name.clone()).collect();
    let output =
        |found: &Artefact| OutputInfo { name: found.name.clone(), hash: found.hash.to_string(), rows: found.rows };
    let mut params = step.recipe.params.clone();
    params.retain(|_, value| !value.is_null());
    StageInfo {
        name: step.name.clone(),
        kind: step.recipe.kind.name.to_owned(),
        inputs: inputs.into_iter().collect(),
        outputs: outputs.iter().map(output).collect(),
        repeats: step.repeats.clone(),
        params,
        files: step.recipe.files.iter().map(|file| seen_from(source, &file.source)).collect(),
        keeps_units: step.recipe.with.get("convert").is_some_and(|convert| convert.to_json() == false),
    }
}
