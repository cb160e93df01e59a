//! What a program gives the engine: the stage kinds, the fingerprints of their code, and the shipped files.

use talweg_core::error::{Error, Result};
use talweg_core::files::Shipped;
use talweg_core::stage::{Family, StageKind};

/// The fingerprint of all the code that can change some stages' results.
pub struct Code {
    /// It enters their keys.
    pub hash: &'static str,
    /// A short hash for each part of that code, such as `torrent/routing`. They explain a rerun.
    pub parts: &'static [(&'static str, &'static str)],
}

pub struct Catalogue {
    /// In the order of the reference page.
    pub kinds: &'static [(&'static [Family], Code)],
    pub shipped: Shipped,
    /// The fingerprint of the whole program.
    pub program: &'static str,
}

impl Catalogue {
    pub fn families(&self) -> impl Iterator<Item = &'static Family> + Clone + use<> {
        self.kinds.iter().flat_map(|(families, _)| *families)
    }

    pub fn stage_kinds(&self) -> impl Iterator<Item = &'static StageKind> + Clone + use<> {
        self.families().flat_map(|family| family.kinds)
    }

    pub fn kind(&self, name: &str) -> Result<(&'static StageKind, &'static Code)> {
        for (families, code) in self.kinds {
            if let Some(kind) = families.iter().flat_map(|family| family.kinds).find(|kind| kind.name == name) {
                return Ok((kind, code));
            }
        }
        Err(Error::unknown("stage kind", name, self.stage_kinds().map(|kind| kind.name)))
    }
}
