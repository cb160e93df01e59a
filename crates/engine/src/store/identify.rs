//! Whether a folder is a store, is free to become one, or is the user's own.

use std::path::{Path, PathBuf};
use std::{fs, io};

use talweg_core::error::{Error, Result};
use talweg_core::files::is_partial;

use super::record::{Hash, RecordKind};

pub const FORMAT_PREFIX: &str = "talweg store, format ";
pub const OBJECTS: &str = "objects";

/// What systems leave in a folder that its user takes for empty.
const LITTER: [&str; 5] = [".DS_Store", ".gitkeep", "Thumbs.db", "desktop.ini", "lost+found"];

pub enum Content {
    Nothing,
    /// Its format, unless that file is missing or damaged.
    Store(Option<u32>),
    /// The name of one of the user's files.
    Foreign(String),
}

pub fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

fn holds_results(root: &Path) -> bool {
    let is_hash = |path: PathBuf| {
        path.file_stem().is_some_and(|stem| Hash::try_from(stem.to_string_lossy().into_owned()).is_ok())
    };
    let folders = RecordKind::ALL.into_iter().map(RecordKind::folder).chain([OBJECTS]);
    folders.flat_map(|folder| entries(&root.join(folder))).flat_map(|shard| entries(&shard)).any(is_hash)
}

pub fn content(root: &Path) -> Result<Content> {
    // The list comes first, since another run may be making the store, and it writes `format` before all else.
    let names = entries(root).filter(|path| !is_partial(path));
    let mut names: Vec<String> = names.filter_map(|path| Some(path.file_name()?.to_string_lossy().into())).collect();
    names.retain(|name| !LITTER.contains(&name.as_str()));
    names.sort();
    let text = match fs::read(root.join("format")) {
        Ok(bytes) => String::from_utf8_lossy(&bytes).into_owned(),
        Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::IsADirectory) => String::new(),
        Err(error) => {
            let unreadable = Error::input("cannot open the store").at(root.display()).cause(error.to_string());
            return Err(unreadable.hint("give `--store` a folder that you may read"));
        }
    };
    let is_new_store = names == [".gitignore", "format", "lock"] || names == [".gitignore", "lock"];
    if text.starts_with(FORMAT_PREFIX) || is_new_store || holds_results(root) {
        let format = text.split_whitespace().last().and_then(|word| word.parse().ok());
        return Ok(Content::Store(format.filter(|&format| format > 0)));
    }
    Ok(names.into_iter().next().map_or(Content::Nothing, Content::Foreign))
}
