//! `verify` and `gc`. Both look only at files that the store itself could have written.

use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use talweg_core::error::{Error, Result};
use talweg_core::files::is_partial;

use super::folder::Store;
use super::identify::{Content, OBJECTS, entries};
use super::record::{Hash, Needs, RecordKind, StageRecord};

pub struct Verified {
    pub tables: usize,
    pub records: usize,
    /// Each faulty file, and its fault.
    pub faults: Vec<(PathBuf, &'static str)>,
}

#[derive(Default)]
pub struct Garbage {
    /// Files, and the folders of Slurm jobs that have ended, with their sizes in bytes.
    pub paths: Vec<(PathBuf, u64)>,
    pub tables: usize,
    pub kept_tables: usize,
}

fn size_bytes(path: &Path) -> u64 {
    let size = |found: fs::Metadata| {
        if found.is_dir() { entries(path).map(|path| size_bytes(&path)).sum() } else { found.len() }
    };
    path.symlink_metadata().map_or(0, size)
}

impl Store {
    fn files_in(&self, folder: &str) -> impl Iterator<Item = PathBuf> + use<> {
        entries(&self.root.join(folder)).flat_map(|shard| entries(&shard))
    }

    /// The hashes that name a folder's files, sorted.
    fn names_in(&self, folder: &str, path_of: impl Fn(Hash) -> PathBuf) -> Vec<Hash> {
        let name = |path: PathBuf| {
            Hash::try_from(path.file_stem()?.to_str()?.to_owned()).ok().filter(|&hash| path_of(hash) == path)
        };
        let mut names: Vec<Hash> = self.files_in(folder).filter_map(name).collect();
        names.sort();
        names
    }

    fn tables(&self) -> Vec<Hash> {
        self.names_in(OBJECTS, |hash| self.table_path(hash))
    }

    pub fn keys(&self, kind: RecordKind) -> Vec<Hash> {
        self.names_in(kind.folder(), |key| self.record_path(kind, key))
    }

    fn is_whole(&self, kind: RecordKind, key: Hash) -> bool {
        self.record::<serde::de::IgnoredAny>(kind, key).is_some()
    }

    /// A mistyped `--store` must neither pass for a sound store nor be cleaned.
    fn require_existing(&self) -> Result<()> {
        if matches!(self.content, Content::Store(_)) {
            return Ok(());
        }
        Err(Error::input("there is no store here")
            .at(self.root.display())
            .cause("the folder is empty, or does not exist")
            .hint("go to the study's folder, or name the store with `--store`"))
    }

    /// Hashes every file again.
    pub fn verify(&self) -> Result<Verified> {
        self.require_existing()?;
        let tables = self.tables();
        let damaged = tables.par_iter().filter(|&&hash| self.sound_bytes(hash).is_none());
        let mut faults: Vec<_> = damaged.map(|&hash| (self.table_path(hash), "damaged table")).collect();
        let mut records = 0;
        for kind in RecordKind::ALL {
            let keys = self.keys(kind);
            records += keys.len();
            let damaged = keys.par_iter().filter(|&&key| !self.is_whole(kind, key));
            faults.par_extend(damaged.map(|&key| (self.record_path(kind, key), "damaged record")));
        }
        let results = self.keys(RecordKind::Stages).into_iter().filter_map(|key| self.record(RecordKind::Stages, key));
        let paths = results.flat_map(|record: StageRecord| record.outputs).map(|output| self.table_path(output.hash));
        faults.extend(paths.filter(|path| !path.exists()).map(|path| (path, "missing table")));
        faults.sort();
        faults.dedup();
        Ok(Verified { tables: tables.len(), records, faults })
    }

    /// Waits until no run uses the store, and keeps new ones waiting.
    pub fn lock_alone(&mut self, on_wait: impl FnOnce()) -> Result<()> {
        self.require_existing()?;
        let path = self.root.join("lock");
        let file = self.lock_file().map_err(|error| Error::io("lock the store", &path, &error))?;
        let locked = match file.try_lock() {
            Ok(()) => Ok(()),
            Err(TryLockError::WouldBlock) => {
                on_wait();
                file.lock()
            }
            Err(TryLockError::Error(error)) => Err(error),
        };
        locked.map_err(|error| {
            Error::failure("cannot lock the store")
                .at(path.display())
                .cause(format!(
                    "its file system gives no lock, as Lustre does not when it is mounted without `flock`: {error}"
                ))
                .hint("make sure that no run or sweep is using the store, and add `--no-lock`")
        })?;
        self.lock = Some(file);
        Ok(())
    }

    /// A record that this user may not read could be what spares another user's results.
    fn require_readable(&self) -> Result<()> {
        let folders = RecordKind::ALL.into_iter().map(RecordKind::folder).chain([OBJECTS]);
        let tops = folders.map(|folder| self.root.join(folder));
        let shards = tops.flat_map(|top| entries(&top).chain([top]));
        let mut paths = shards.flat_map(|shard| entries(&shard).chain([shard]));
        let is_denied = |path: &PathBuf| {
            let opened = if path.is_dir() { fs::read_dir(path).map(drop) } else { File::open(path).map(drop) };
            !is_partial(path) && opened.is_err_and(|error| error.kind() == ErrorKind::PermissionDenied)
        };
        paths.find(is_denied).map_or(Ok(()), |path| {
            Err(Error::failure("it is not known what the store's other users need")
                .at(path.display())
                .cause("you may not read this, so nothing has been removed")
                .hint(format!("ask its owner to share it: `chmod -R g+rwX {}`", self.root.display())))
        })
    }

    /// What is damaged, half written, or needed by no pipeline for which `is_kept` holds.
    pub fn garbage(&self, is_kept: impl Fn(&Needs) -> bool) -> Result<Garbage> {
        self.require_existing()?;
        self.require_readable()?;
        let mut live: HashSet<PathBuf> = HashSet::new();
        let mut steps = HashSet::new();
        for key in self.keys(RecordKind::Needs) {
            match self.record::<Needs>(RecordKind::Needs, key) {
                Some(needs) if is_kept(&needs) => {
                    live.insert(self.record_path(RecordKind::Needs, key));
                    steps.extend(needs.steps.into_values().flatten());
                }
                Some(_) => {}
                None => {
                    return Err(Error::failure("it is not known what one of the pipelines needs")
                        .at(self.record_path(RecordKind::Needs, key).display())
                        .cause("this record is damaged, so nothing has been removed")
                        .hint("run your pipelines again, which mends it, or delete it to give their results up"));
                }
            }
        }
        live.par_extend(steps.into_par_iter().flat_map_iter(|identity| self.files_of(identity)));

        let (needed, tables): (Vec<_>, Vec<_>) =
            self.tables().into_iter().map(|hash| self.table_path(hash)).partition(|path| live.contains(path));
        let (kept_tables, table_count) = (needed.len(), tables.len());
        let mut paths = tables;
        for kind in RecordKind::ALL {
            let is_live = |&key: &Hash| match kind {
                // There is one for each pipeline or folder, so they do not pile up.
                RecordKind::Runs | RecordKind::Reports => self.is_whole(kind, key),
                _ => live.contains(&self.record_path(kind, key)),
            };
            paths
                .extend(self.keys(kind).into_iter().filter(|key| !is_live(key)).map(|key| self.record_path(kind, key)));
        }
        let written = RecordKind::ALL
            .into_iter()
            .map(RecordKind::folder)
            .chain([OBJECTS])
            .flat_map(|folder| self.files_in(folder));
        paths.extend(written.chain(entries(&self.root)).filter(|path| is_partial(path)));
        paths.extend(entries(&self.jobs_folder()));
        let paths = paths.into_iter().map(|path| (path.clone(), size_bytes(&path))).collect();
        Ok(Garbage { paths, tables: table_count, kept_tables })
    }

    /// The whole files of a step's result. A damaged table does not take its sound siblings with it.
    fn files_of(&self, identity: Hash) -> Vec<PathBuf> {
        // A point of a large sweep has its record under its own identity.
        let key = self.record(RecordKind::Steps, identity).unwrap_or(identity);
        let Some(record) = self.record::<StageRecord>(RecordKind::Stages, key) else { return Vec::new() };
        let sound = record.outputs.iter().filter(|output| self.has_table(output.hash));
        let mut files: Vec<PathBuf> = sound.map(|output| self.table_path(output.hash)).collect();
        if files.len() == record.outputs.len() {
            files.extend([self.record_path(RecordKind::Steps, identity), self.record_path(RecordKind::Stages, key)]);
            files.push(self.record_path(RecordKind::Warned, identity));
        }
        files
    }
}

impl Garbage {
    pub fn bytes(&self) -> u64 {
        self.paths.iter().map(|(_, bytes)| bytes).sum()
    }

    /// Records go before tables, so that an interruption leaves no record without its table.
    pub fn remove(&self) -> Result<()> {
        self.paths.iter().rev().try_for_each(|(path, _)| {
            let removed = if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
            removed.map_err(|error| Error::io("remove a file of the store", path, &error))
        })
    }
}
