//! The studies and data that are built into the binary.

use std::path::Path;

use talweg_core::files::{Shipped, Source};

/// Everything under `pipelines/` and `data/`, by path.
pub const FILES: Shipped = include!(concat!(env!("OUT_DIR"), "/shipped.rs"));

pub fn file(path: &Path) -> Option<&'static [u8]> {
    FILES.iter().find(|(name, _)| Path::new(name) == path).map(|(_, bytes)| *bytes)
}

/// The names of the pipelines, such as `claret`.
pub fn pipelines() -> impl Iterator<Item = &'static str> + Clone {
    let names = FILES.iter().filter_map(|(path, _)| path.strip_prefix("pipelines/")?.strip_suffix(".yaml"));
    names.filter(|name| !name.contains('/'))
}

pub fn pipeline(name: &str) -> Option<Source> {
    let path = format!("pipelines/{name}.yaml");
    file(Path::new(&path)).map(|_| Source::Shipped(path.into()))
}
