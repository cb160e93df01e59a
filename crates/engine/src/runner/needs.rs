//! Tells the store, before a run starts, which results `gc` must spare.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;
use talweg_core::files::Source;

use super::paths;
use crate::store::{Hash, Needs, RecordKind, Store};

/// Replaces what the pipeline last needed for the same `purpose`, or with `Extent::Part` only the named steps.
pub fn declare(
    store: &Store,
    pipeline: &Source,
    purpose: &impl Serialize,
    extent: Extent,
    steps: BTreeMap<String, Vec<Hash>>,
) {
    let pipeline = paths::place_in(store.root(), pipeline);
    let key = Hash::of_value(&(purpose, &pipeline));
    let earlier = (extent == Extent::Part).then(|| store.record(RecordKind::Needs, key)).flatten();
    let mut needs = earlier.unwrap_or(Needs { pipeline, steps: BTreeMap::new() });
    needs.steps.extend(steps);
    // A read-only store must still serve its results.
    let _ = store.put_record(RecordKind::Needs, key, &needs);
}

/// Whether the pipeline's file is known to be gone. In a folder that this user may not read, it may still be there.
pub fn pipeline_is_gone(store: &Path, needs: &Needs) -> bool {
    !needs.pipeline.starts_with(paths::SHIPPED) && store.join(&needs.pipeline).try_exists().is_ok_and(|exists| !exists)
}

/// How much of a pipeline a run covers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Whole,
    Part,
}
