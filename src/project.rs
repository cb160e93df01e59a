//! Where a pipeline is, and where its store and reports go by default.

use std::path::{Path, PathBuf};

pub use talweg_core::files::project::{STORE_FOLDER, root_above};
use talweg_core::files::{self, Source};

use crate::shipped;

/// A shipped pipeline belongs to the project of the working folder.
pub fn root_of(pipeline: &Source) -> PathBuf {
    match pipeline {
        Source::Disk(path) => root_above(files::resolved(path).parent().unwrap_or(Path::new("/"))),
        Source::Shipped(_) => root_above(Path::new(".")),
    }
}

/// A file, a folder that holds `pipeline.yaml`, or the name of a shipped pipeline.
pub fn find(argument: &Path) -> Source {
    if argument.join("pipeline.yaml").is_file() {
        return Source::Disk(argument.join("pipeline.yaml"));
    }
    let name = argument.to_string_lossy();
    let name = name.strip_prefix("pipelines/").and_then(|name| name.strip_suffix(".yaml")).unwrap_or(&name);
    match shipped_or_checked_out(name) {
        Some(source) if !argument.is_file() => source,
        _ => Source::Disk(argument.to_owned()),
    }
}

/// In talweg's own checkout the files on disk win, so that an edit needs no rebuild.
pub fn shipped_or_checked_out(name: &str) -> Option<Source> {
    let built_in = shipped::pipeline(name)?;
    let (here, root) = (files::resolved(Path::new(".")), root_above(Path::new(".")));
    let on_disk = root.join(built_in.path());
    let is_checkout = on_disk.is_file() && root.join("data/published.csv").is_file();
    Some(if is_checkout { Source::Disk(files::relative(&here, &on_disk).into()) } else { built_in })
}
