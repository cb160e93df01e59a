//! The project to which a folder belongs.

use std::path::{Path, PathBuf};

use super::path::{relative, resolved};

pub const STORE_FOLDER: &str = ".talweg";

/// The nearest folder, from this one up, that holds a store, a git repository or a Cargo package.
pub fn root_above(folder: &Path) -> PathBuf {
    let folder = resolved(folder);
    let is_root = |above: &&Path| [STORE_FOLDER, ".git", "Cargo.toml"].iter().any(|mark| above.join(mark).exists());
    match (folder.ancestors().find(is_root), folder.parent()) {
        (Some(root), _) => root.to_owned(),
        (None, Some(parent)) if folder.ends_with("pipelines") => parent.to_owned(),
        (None, _) => folder,
    }
}

/// A folder's name in a key: its path within the project, so that the project can move. Every project has a root, and
/// many have `pipelines`. So on a store that lies outside the project, those two are named by their path from the store.
pub(super) fn name_in_keys(folder: &Path, store: Option<&Path>) -> String {
    let root = root_above(folder);
    let is_common = folder == root || folder == root.join("pipelines");
    relative(store.filter(|store| is_common && !store.starts_with(&root)).unwrap_or(&root), folder)
}
