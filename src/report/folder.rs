//! A report's folder, in which talweg replaces only the files that it wrote itself.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::files::{self, Source, write_whole};
use talweg_engine::pipeline::LoadedPipeline;
use talweg_engine::store::{Hash, RecordKind, Store};
use talweg_report::{Files, Provenance};

use crate::catalogue::CATALOGUE;

const MANIFEST: &str = "talweg-manifest.json";

/// The files that talweg wrote, with their hashes. A page or a provenance has none, since it changes with every
/// version of the code and the manifest may be committed.
pub type Manifest = BTreeMap<String, Option<Hash>>;

/// The store's record of the last writing.
#[derive(Serialize, Deserialize)]
struct Written {
    basis: Hash,
    files: BTreeMap<String, Hash>,
}

pub struct ReportFolder<'a> {
    path: PathBuf,
    store: &'a Store,
    inputs: &'a [PathBuf],
    manifest: Manifest,
    /// It holds a report from before there were manifests.
    is_released: bool,
}

/// Every file on disk that a pipeline has read.
pub fn input_paths(loaded: &LoadedPipeline) -> Vec<PathBuf> {
    let on_disk = loaded.files().opened().into_iter().filter(|file| matches!(*file.source, Source::Disk(_)));
    on_disk.map(|file| files::resolved(file.source.path())).collect()
}

/// `None` if it is missing or damaged. A name that leads out of the folder is left out.
pub fn read_manifest(folder: &Path) -> Option<Manifest> {
    let mut manifest: Manifest = serde_json::from_slice(&fs::read(folder.join(MANIFEST)).ok()?).ok()?;
    manifest.retain(|name, _| Path::new(name).components().all(|part| matches!(part, Component::Normal(_))));
    Some(manifest)
}

impl<'a> ReportFolder<'a> {
    /// `provenance` is where, within the folder, an earlier report of this kind would have left one.
    pub fn open(path: &Path, provenance: &str, store: &'a Store, inputs: &'a [PathBuf]) -> Self {
        let read = |name: &str| fs::read(path.join(name)).unwrap_or_default();
        let manifest = read_manifest(path);
        let is_released = manifest.is_none() && serde_json::from_slice::<Provenance>(&read(provenance)).is_ok();
        Self { path: path.to_owned(), store, inputs, manifest: manifest.unwrap_or_default(), is_released }
    }

    /// Makes the folder hold what `render` gives. `basis` is all that the rendering depends on.
    /// A file of talweg's that was edited since is first copied to the store. Gives a line to say of each.
    pub fn write(&self, basis: &impl Serialize, render: impl FnOnce() -> Result<Files>) -> Result<Vec<String>> {
        let key = Hash::of_value(&files::relative(self.store.root(), &files::resolved(&self.path)));
        let basis = Hash::of_value(&(CATALOGUE.program, basis));
        let last: Option<Written> = self.store.record(RecordKind::Reports, key);
        let is_current = |last: &Written| {
            last.basis == basis && last.files.iter().all(|(name, &hash)| self.hash_of(name) == Some(hash))
        };
        if last.as_ref().is_some_and(is_current) {
            return Ok(Vec::new());
        }
        let last = last.map(|last| last.files).unwrap_or_default();
        let is_untouched = |name: &String, found: Hash| match self.manifest.get(name) {
            _ if last.get(name) == Some(&found) => true,
            Some(None) => !last.contains_key(name),
            Some(&Some(hash)) => hash == found,
            None => false,
        };

        let mut rendered = render()?;
        let (mut due, mut edited, mut hashes) = (Vec::new(), Vec::new(), BTreeMap::new());
        for (name, bytes) in &rendered {
            let hash = Hash::of(bytes);
            hashes.insert(name.clone(), hash);
            let found = self.hash_of(name);
            if self.is_input(name) {
                return Err(self.refusal(name, "the study reads this file"));
            } else if found == Some(hash) {
                continue;
            } else if self.path.join(name).symlink_metadata().is_ok()
                && !found.is_some_and(|found| is_untouched(name, found))
            {
                // Another run may have written it just now. That run has then listed it first.
                let is_listed = read_manifest(&self.path).is_some_and(|manifest| manifest.contains_key(name));
                if !(is_listed || self.manifest.contains_key(name) || last.contains_key(name) || self.is_released) {
                    return Err(self.refusal(name, "talweg did not write this file"));
                }
                edited.push(name.clone());
            }
            due.push(name.clone());
        }
        let notes = edited.iter().map(|name| self.keep_copy(name)).collect::<Result<_>>()?;

        // The manifest comes first and holds the old files too, so that an interruption leaves none unlisted.
        let entry = |(name, &hash): (&String, &Hash)| {
            (name.clone(), (!name.ends_with(".html") && name != "provenance.json").then_some(hash))
        };
        let manifest: Manifest = hashes.iter().map(entry).collect();
        self.put_manifest(&manifest.clone().into_iter().chain(self.manifest.clone()).collect())?;
        rendered.retain(|(name, _)| due.contains(name));
        for (name, bytes) in &rendered {
            self.put(name, bytes)?;
        }
        // A table that the report no longer has would mislead. One that was edited since is the user's.
        for name in self.manifest.keys().chain(last.keys()).filter(|name| !hashes.contains_key(*name)) {
            let is_ours = self.hash_of(name).is_some_and(|found| {
                [last.get(name), self.manifest.get(name).and_then(Option::as_ref)].contains(&Some(&found))
            });
            if name.contains('/') && is_ours && !self.is_input(name) {
                let _ = fs::remove_file(self.path.join(name));
            }
        }
        hashes.insert(MANIFEST.to_owned(), self.put_manifest(&manifest)?);
        // The record only saves time, so a read-only store is no reason to fail.
        let _ = self.store.put_record(RecordKind::Reports, key, &Written { basis, files: hashes });
        Ok(notes)
    }

    fn hash_of(&self, name: &str) -> Option<Hash> {
        fs::read(self.path.join(name)).ok().map(|bytes| Hash::of(&bytes))
    }

    fn is_input(&self, name: &str) -> bool {
        self.inputs.contains(&files::resolved(&self.path.join(name)))
    }

    fn refusal(&self, name: &str, cause: &str) -> Error {
        Error::input("the report would replace a file")
            .at(files::tidy(&self.path.join(name)).display())
            .cause(format!("{cause}, so no report has been written; the results are in the store"))
            .hint("name another folder with `--out`")
    }

    fn keep_copy(&self, name: &str) -> Result<String> {
        let file = self.path.join(name);
        let bytes = fs::read(&file).map_err(|error| Error::io("read a file of the report", &file, &error))?;
        let copy = self.store.root().join("replaced").join(&Hash::of(&bytes).to_string()[..12]).join(name);
        self.store.write(&copy, &bytes)?;
        Ok(format!("{} was not as talweg left it. A copy is kept at {}", file.display(), copy.display()))
    }

    fn put_manifest(&self, manifest: &Manifest) -> Result<Hash> {
        let text = format!("{:#}\n", serde_json::json!(manifest));
        let hash = Hash::of(text.as_bytes());
        if self.hash_of(MANIFEST) != Some(hash) {
            self.put(MANIFEST, text.as_bytes())?;
        }
        Ok(hash)
    }

    fn put(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let file = self.path.join(name);
        write_whole(&file, bytes).map_err(|error| Error::io("write the report", &file, &error))
    }
}
