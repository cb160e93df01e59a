//! What a stage knows of replicates: repeats of a study, in each of which all that is uncertain is drawn again.

use serde::Serialize;

use crate::random::Seed;
use crate::table::rows;

/// The input that a stage with `TAKES_REPLICATES` is given.
pub const REPLICATES: &str = "replicates";

/// What makes a result uncertain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub enum Source {
    Histories,
    Scenarios,
    /// The parameters that the pipeline declares `uncertain`.
    Doubts,
    Record,
}

impl Source {
    /// In the order in which they are switched on, to find the share of each.
    pub const ALL: [Self; 4] = [Self::Histories, Self::Scenarios, Self::Doubts, Self::Record];

    pub fn name(self) -> &'static str {
        match self {
            Self::Histories => "histories",
            Self::Scenarios => "scenarios",
            Self::Doubts => "doubts",
            Self::Record => "record",
        }
    }
}

/// The replicate that a stage is running for.
#[derive(Clone, Copy, Debug)]
pub struct Replicate {
    /// If the record is to be drawn again. Every stage gets the same seed, so all fits of one record see the same draw.
    pub record: Option<Seed>,
}

rows! {
    pub struct Varied {
        /// From 1.
        replicate: usize,
        /// The last source that is drawn again, of `histories`, `scenarios`, `doubts` and `record`. So are those before it.
        up_to: String,
        /// For the first two: the replicate's number of them, over the base run's.
        size_ratio: f64,
    }
}
