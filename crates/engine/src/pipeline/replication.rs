//! What a step does for the replicates of a study.
//!
//! Its tables stack those of all the replicates, behind a column that numbers them. A replicate that has failed, there
//! or above, leaves one empty row under the negative of its number.

use std::sync::Arc;

use serde::{Serialize, Serializer};
use talweg_core::stage::Source;

use super::recipe::Recipe;

#[derive(Serialize)]
pub struct Replication {
    pub count: usize,
    /// The name of that column.
    pub column: String,
    /// For each output, whether it is filled.
    pub kept: Vec<bool>,
    pub role: Role,
}

#[derive(Serialize)]
pub enum Role {
    /// Runs the stage in each replicate.
    Repeat {
        /// One for each replicate, or none if the step's own serves them all.
        #[serde(serialize_with = "hashes")]
        recipes: Vec<Arc<Recipe>>,
        /// The pipeline's seed, if the stage draws its record again.
        record_seed: Option<u64>,
    },
    /// Draws scenarios, with replacement, from the base run's tables. Those are its inputs, named as its outputs.
    Pool { scenarios: usize, seed: u64 },
    /// Passes on the replicates that have not failed. Its inputs are named as its outputs.
    Gather,
    /// Stacks one table from several sets of replicates, as `Varied` describes. Its inputs are named after their sources.
    Compare { size_ratios: Vec<(Source, f64)> },
}

fn hashes<S: Serializer>(recipes: &[Arc<Recipe>], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(recipes.iter().map(|recipe| recipe.hash))
}
