//! Files read once, so that what is hashed is what is used.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use bytes::Bytes;

use super::path::resolved;
use super::project;
use super::source::{Location, Shipped, Source};
use crate::error::{Error, Result};

#[derive(Debug)]
pub struct File {
    pub source: Arc<Source>,
    pub bytes: Bytes,
    pub hash: String,
}

impl File {
    fn new(source: Source, bytes: Bytes) -> Self {
        Self { source: Arc::new(source), hash: blake3::hash(&bytes).to_string(), bytes }
    }

    /// Content that is already in memory. `name` stands for it in errors.
    pub fn of(name: &str, bytes: Bytes) -> Self {
        Self::new(Source::Disk(name.into()), bytes)
    }
}

/// The files opened so far.
#[derive(Debug, Default)]
pub struct Files {
    shipped: Shipped,
    open: Mutex<HashMap<Source, Arc<File>>>,
    /// Resolving a path asks the file system, and a sweep resolves the same ones at every point.
    resolved: Mutex<HashMap<WrittenPath, Arc<File>>>,
    /// Those that only a script reads.
    hashed: Mutex<HashMap<Source, Arc<File>>>,
    store: OnceLock<PathBuf>,
}

/// The file in which a path is written, and the path.
type WrittenPath = (Arc<Source>, String);

impl Files {
    pub fn with_shipped(shipped: Shipped) -> Self {
        Self { shipped, ..Self::default() }
    }

    pub fn open(&self, source: &Source) -> Result<Arc<File>> {
        let mut open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(file) = open.get(source) {
            return Ok(file.clone());
        }
        let bytes = source.read(self.shipped).map_err(|error| unreadable(source, &error))?;
        let file = Arc::new(File::new(source.clone(), bytes));
        open.insert(source.clone(), file.clone());
        Ok(file)
    }

    /// Opens a path that is written at `location`.
    pub fn open_from(&self, location: &Location, path: &str) -> Result<Arc<File>> {
        let mut resolved = self.resolved.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (location.source.clone(), path.to_owned());
        if let Some(file) = resolved.get(&key) {
            return Ok(file.clone());
        }
        let file = self.open(&location.source.sibling(path)).map_err(|error| error.at(location))?;
        resolved.insert(key, file.clone());
        Ok(file)
    }

    /// A file with its hash but without its bytes, so that it may have any size.
    pub fn hash(&self, source: &Source) -> Result<Arc<File>> {
        let Source::Disk(path) = source else { return self.open(source) };
        let mut hashed = self.hashed.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(file) = hashed.get(source) {
            return Ok(file.clone());
        }
        let mut hasher = blake3::Hasher::new();
        let read = std::fs::File::open(path).and_then(|file| hasher.update_reader(file).map(drop));
        read.map_err(|error| unreadable(source, &error))?;
        let file = File { source: Arc::new(source.clone()), bytes: Bytes::new(), hash: hasher.finalize().to_string() };
        Ok(hashed.entry(source.clone()).or_insert(Arc::new(file)).clone())
    }

    /// Call it before any stage is built.
    pub fn set_store(&self, store: &Path) {
        self.store.get_or_init(|| resolved(store));
    }

    /// What stands for a folder in a key.
    pub fn folder_name(&self, folder: &Path) -> String {
        project::name_in_keys(folder, self.store.get().map(PathBuf::as_path))
    }

    /// Every file opened or hashed, sorted by path.
    pub fn opened(&self) -> Vec<Arc<File>> {
        let mut files: Vec<_> = self.open.lock().unwrap_or_else(PoisonError::into_inner).values().cloned().collect();
        files.extend(self.hashed.lock().unwrap_or_else(PoisonError::into_inner).values().cloned());
        files.sort_by(|a, b| a.source.path().cmp(b.source.path()));
        files.dedup_by(|a, b| a.source == b.source);
        files
    }
}

fn unreadable(source: &Source, error: &std::io::Error) -> Error {
    let problem = Error::input(format!("cannot read `{source}`"));
    if error.kind() != std::io::ErrorKind::NotFound {
        return problem.cause(error.to_string()).hint("name a file that you may read, within the size limit");
    }
    let folder = source.path().parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let beside = std::fs::read_dir(folder).into_iter().flatten().flatten().take(1000);
    let beside: Vec<String> = beside.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    let name = source.path().file_name().unwrap_or_default().to_string_lossy();
    problem.cause("there is no such file").hint(match crate::error::nearest(&name, &beside) {
        Some(near) => format!("did you mean `{near}`?"),
        None => "check the path; in a pipeline it is relative to the file in which it is written".to_owned(),
    })
}
