//! What the fuzz targets share. An error is a fine answer to any input. A panic, a hang or a NaN is not.

use std::sync::{Arc, LazyLock};

use talweg_core::files::Source;
use talweg_core::yaml::{self, Location, Scope};
use tempfile::TempDir;

/// For the targets whose parser reads files.
pub static FOLDER: LazyLock<TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

pub fn somewhere() -> Location {
    Location::start_of(Arc::new(Source::Disk("p.yaml".into())))
}

pub fn params() -> Scope {
    Scope::of(&yaml::parse("{a: 1.5, b: [1, [2, x]], c: {d: é}}", &somewhere()).unwrap()).unwrap()
}
