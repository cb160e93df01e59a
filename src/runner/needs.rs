//! Tells the store, before a run starts, which results `gc` must spare.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;

use super::{Scope, project};
use crate::files::Source;
use crate::store::{Hash, Needs, Shelf, Store};

/// Replaces what the pipeline last needed for the same `purpose`, or with `Scope::Part` only the named steps.
pub fn declare(
    store: &Store,
    pipeline: &Source,
    purpose: &impl Serialize,
    scope: Scope,
    steps: BTreeMap<String, Vec<Hash>>,
) {
    let pipeline = project::place_in(store.root(), pipeline);
    let key = Hash::of_value(&(purpose, &pipeline));
    let earlier = (scope == Scope::Part).then(|| store.record(Shelf::Needs, key)).flatten();
    let mut needs = earlier.unwrap_or(Needs { pipeline, steps: BTreeMap::new() });
    needs.steps.extend(steps);
    // A read-only store must still serve its results.
    let _ = store.put_record(Shelf::Needs, key, &needs);
}

/// Whether the pipeline's file is still where it ran.
pub fn pipeline_exists(store: &Path, needs: &Needs) -> bool {
    needs.pipeline.starts_with(project::SHIPPED) || store.join(&needs.pipeline).exists()
}
