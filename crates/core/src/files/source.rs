//! Where a file is, and a line within it.

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bytes::Bytes;

use super::path::tidy;

const MAX_FILE_BYTES: u64 = 256 << 20;

/// The files that are built into the binary, by path.
pub type Shipped = &'static [(&'static str, &'static [u8])];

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

    /// With no link followed. The shipped files lie under a root of their own.
    pub fn absolute(&self) -> PathBuf {
        match self {
            Self::Disk(path) => std::path::absolute(path).unwrap_or_else(|_| path.clone()),
            Self::Shipped(path) => Path::new("/").join(path),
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

    pub(super) fn read(&self, shipped: Shipped) -> std::io::Result<Bytes> {
        match self {
            Self::Shipped(path) => {
                let found = shipped.iter().find(|(name, _)| Path::new(name) == path);
                found.map(|(_, bytes)| Bytes::from_static(bytes)).ok_or(std::io::ErrorKind::NotFound.into())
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

#[derive(Clone, Debug)]
pub struct Location {
    pub source: Arc<Source>,
    pub line: usize,
    /// The flag, such as `--set x=1`, that replaced what is written on that line.
    pub flag: Option<Arc<str>>,
}

impl Location {
    pub fn start_of(source: Arc<Source>) -> Self {
        Self { source, line: 1, flag: None }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.source, self.line)?;
        self.flag.as_ref().map_or(Ok(()), |flag| write!(f, " (with {flag})"))
    }
}
