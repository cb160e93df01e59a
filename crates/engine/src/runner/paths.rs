//! Paths that stay the same when a project moves.

use std::path::Path;

use talweg_core::files::{self, Source};

/// Starts the place of a pipeline that is built into the binary.
pub const SHIPPED: &str = "shipped:";

/// A file's path from a pipeline's folder: the same wherever the project is, and however it is named.
pub fn seen_from(pipeline: &Source, file: &Source) -> String {
    files::relative(pipeline.absolute().parent().unwrap_or(Path::new("/")), &file.absolute())
}

/// A pipeline's name within a store.
pub fn place_in(store: &Path, pipeline: &Source) -> String {
    match pipeline {
        Source::Disk(path) => files::relative(store, &files::resolved(path)),
        Source::Shipped(path) => format!("{SHIPPED}{}", path.display()),
    }
}
