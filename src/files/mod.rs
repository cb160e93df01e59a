//! The files that a pipeline names: on disk, or shipped inside the binary.

pub mod shipped;
pub mod text;
pub mod xml;

use std::collections::HashMap;
use std::fmt;
use std::io::Read;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use bytes::Bytes;

use crate::error::{Error, Result};
use crate::yaml::{self, Location, Node};

const MAX_FILE_BYTES: u64 = 256 << 20;

#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Source {
    Disk(PathBuf),
    /// A path from the root of the repository.
    Shipped(PathBuf),
}

impl Source {
    pub fn path(&self) -> &Path {
        match self {
            Self::Disk(path) | Self::Shipped(path) => path,
        }
    }

    /// The file at `relative`, seen from this file's folder.
    pub fn sibling(&self, relative: &str) -> Self {
        let joined = self.path().parent().unwrap_or(Path::new("")).join(relative);
        match self {
            Self::Shipped(_) if Path::new(relative).is_relative() => Self::Shipped(tidy(&joined)),
            // Behind a symbolic link, `a/..` is not the folder that holds `a`.
            _ if std::fs::canonicalize(&joined).ok() == std::fs::canonicalize(tidy(&joined)).ok() => {
                Self::Disk(tidy(&joined))
            }
            _ => Self::Disk(joined),
        }
    }

    fn read(&self) -> std::io::Result<Bytes> {
        match self {
            Self::Shipped(path) => {
                shipped::file(path).map(Bytes::from_static).ok_or(std::io::ErrorKind::NotFound.into())
            }
            Self::Disk(path) => {
                let too_large = || std::io::Error::other(format!("it is larger than {} MB", MAX_FILE_BYTES >> 20));
                let file = std::fs::File::open(path)?;
                let size = file.metadata()?.len();
                if size > MAX_FILE_BYTES {
                    return Err(too_large());
                }
                // A pipe or a device has no size to go by.
                let mut bytes = Vec::with_capacity(size as usize);
                file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
                if bytes.len() as u64 > MAX_FILE_BYTES { Err(too_large()) } else { Ok(bytes.into()) }
            }
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path().display().fmt(f)
    }
}

/// The path without `.`, and without each `..` that follows a folder's name.
pub fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if matches!(tidied.components().next_back(), Some(Component::Normal(_))) => {
                tidied.pop();
            }
            _ => tidied.push(part),
        }
    }
    tidied
}

/// An absolute path with its symbolic links followed, as far as it exists.
pub fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let follow = |start: &Path| Some(start.canonicalize().ok()?.join(path.strip_prefix(start).ok()?));
    tidy(&path.ancestors().find_map(follow).unwrap_or_else(|| path.clone()))
}

/// The way from the folder `from` to `to`, with `/`. Both are absolute, or both relative.
pub fn relative(from: &Path, to: &Path) -> String {
    let (from, to) = (tidy(from), tidy(to));
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| "..".into());
    let down = to.components().skip(shared).map(|part| part.as_os_str().to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}

/// A file's content, read once, so that what is hashed is what is used.
#[derive(Debug)]
pub struct File {
    pub source: Arc<Source>,
    pub bytes: Bytes,
    pub hash: String,
    yaml: OnceLock<Result<Node>>,
}

impl File {
    fn new(source: Source, bytes: Bytes) -> Self {
        Self { source: Arc::new(source), hash: blake3::hash(&bytes).to_string(), bytes, yaml: OnceLock::new() }
    }

    /// Content that is already in memory. `name` stands for it in errors.
    pub fn of(name: &str, bytes: Bytes) -> Self {
        Self::new(Source::Disk(name.into()), bytes)
    }
}

/// The files opened so far.
#[derive(Debug, Default)]
pub struct Files {
    open: Mutex<HashMap<Source, Arc<File>>>,
    /// Resolving a path asks the file system, and a sweep resolves the same ones at every point.
    resolved: Mutex<HashMap<WrittenPath, Arc<File>>>,
}

/// The file in which a path is written, and the path.
type WrittenPath = (Arc<Source>, String);

impl Files {
    pub fn open(&self, source: &Source) -> Result<Arc<File>> {
        let mut open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(file) = open.get(source) {
            return Ok(file.clone());
        }
        let bytes = source.read().map_err(|error| unreadable(source, &error))?;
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

    pub fn yaml(&self, file: &File) -> Result<Node> {
        let parse = || {
            let text = text::decode(&file.bytes).map_err(|error| error.at(&file.source))?;
            yaml::parse(&text, &Location::start_of(file.source.clone()))
        };
        file.yaml.get_or_init(parse).clone()
    }

    /// Every file opened, sorted by path.
    pub fn opened(&self) -> Vec<Arc<File>> {
        let mut files: Vec<_> = self.open.lock().unwrap_or_else(PoisonError::into_inner).values().cloned().collect();
        files.sort_by(|a, b| a.source.path().cmp(b.source.path()));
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
