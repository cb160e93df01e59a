//! What lies on a map: the terrain, the storage behind a dam, the run-out of a debris flow, and buildings' losses.
//!
//! `files/` turns the bytes of GIS files into the types of `ground/`. Each other folder is one subject. Its `stage.rs`
//! reads tables and YAML. Its other files are the model, which reads neither.

mod files;
mod ground;
mod losses;
mod runout;
mod storage;

use talweg_core::stage::{Family, StageKind};

/// The stage kinds of this crate, in the order of the reference page.
pub const FAMILIES: &[Family] = &[Family {
    title: "Maps",
    kinds: &[
        StageKind::of::<storage::stage::TerrainStorage>(),
        StageKind::of::<runout::stage::Runout>(),
        StageKind::of::<losses::stages::map_losses::MapLosses>(),
    ],
}];
