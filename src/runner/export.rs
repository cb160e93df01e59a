//! Writes a report's files, unless those on disk are already the right ones.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Session, project};
use crate::error::{Error, Result};
use crate::files;
use crate::pipeline::{Pipeline, Report, Study};
use crate::report::{self, Files, OutputInfo, Provenance, StageInfo};
use crate::store::{self, Hash, Shelf, Store};

#[derive(Serialize, Deserialize)]
struct Exported {
    basis: Hash,
    files: BTreeMap<String, Hash>,
}

/// Makes `folder` hold what `render` gives. `basis` is all that the rendering depends on.
pub fn export(
    store: &Store,
    folder: &Path,
    basis: &impl Serialize,
    render: impl FnOnce() -> Result<Files>,
) -> Result<()> {
    let key = Hash::of_value(&files::relative(store.root(), &files::resolved(folder)));
    let basis = Hash::of_value(&(env!("TALWEG_CODE"), basis));
    let is_there = |path: &String, hash: Hash| fs::read(folder.join(path)).is_ok_and(|bytes| Hash::of(&bytes) == hash);
    let last: Option<Exported> = store.record(Shelf::Reports, key);
    if last
        .as_ref()
        .is_some_and(|last| last.basis == basis && last.files.iter().all(|(path, hash)| is_there(path, *hash)))
    {
        return Ok(());
    }
    let mut hashes = BTreeMap::new();
    for (path, bytes) in render()? {
        let hash = Hash::of(&bytes);
        if !is_there(&path, hash) {
            let file = folder.join(&path);
            store::write_whole(&file, &bytes).map_err(|error| Error::io("write the report", &file, &error))?;
        }
        hashes.insert(path, hash);
    }
    // A table that the report no longer has would mislead. One that was edited since is the user's.
    for (path, hash) in last.iter().flat_map(|last| &last.files).filter(|(path, _)| !hashes.contains_key(*path)) {
        if path.contains('/') && is_there(path, *hash) {
            let _ = fs::remove_file(folder.join(path));
        }
    }
    // The list only saves time, so a read-only store is no reason to fail.
    let _ = store.put_record(Shelf::Reports, key, &Exported { basis, files: hashes });
    Ok(())
}

impl Session<'_> {
    /// Every stage must have run.
    pub fn write_report(&self, pipeline: &Pipeline<'_>, report: &Report, folder: &Path) -> Result<()> {
        let provenance = self.provenance(pipeline);
        let tables: HashMap<&str, _> = report.needs.iter().map(|(name, table, _)| (name.as_str(), table)).collect();
        let source =
            |name: &str| self.table(tables.get(name).ok_or_else(|| Error::unknown("table", name, tables.keys()))?);
        let render = || {
            report::render(&report.spec, &source, &provenance)
                .map_err(|error| error.at(&report.node.at).within("the report"))
        };
        export(self.store, folder, &(&report.spec, &provenance), render)
    }

    pub fn provenance(&self, pipeline: &Pipeline<'_>) -> Provenance {
        let stage = |stage: super::StageReport| {
            let inputs: indexmap::IndexSet<String> =
                stage.step.inputs.iter().map(|wire| wire.table.step.name.clone()).collect();
            let output = |found: store::Artefact| OutputInfo {
                name: found.name,
                hash: found.hash.to_string(),
                rows: found.rows,
            };
            StageInfo {
                name: stage.step.name.clone(),
                kind: stage.step.recipe.kind.name.to_owned(),
                inputs: inputs.into_iter().collect(),
                outputs: stage.outputs.into_iter().map(output).collect(),
            }
        };
        Provenance { stages: self.stages().into_iter().map(stage).collect(), ..provenance(self.study, pipeline) }
    }
}

/// All but the stages.
pub fn provenance(study: &Study, pipeline: &Pipeline<'_>) -> Provenance {
    let source = study.source();
    let files = study.files().opened().into_iter();
    let files: BTreeMap<_, _> =
        files.map(|file| (project::seen_from(source, &file.source), file.hash.clone())).collect();
    Provenance {
        name: study.name().to_owned(),
        pipeline: project::seen_from(source, source),
        version: env!("CARGO_PKG_VERSION").to_owned(),
        code: env!("TALWEG_CODE").to_owned(),
        seed: pipeline.seed,
        params: pipeline.params.iter().map(|(name, value)| (name.to_owned(), value.to_json())).collect(),
        files: files.into_iter().collect(),
        stages: Vec::new(),
    }
}
