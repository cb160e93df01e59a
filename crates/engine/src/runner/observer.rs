//! How a run goes, told as it goes.

use std::time::Duration;

use serde::Serialize;
use talweg_core::error::Error;
use talweg_core::stage::Progress;

use crate::pipeline::Step;
use crate::store::StageRecord;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Ran,
    Cached,
    Failed,
    Skipped,
    WouldRun,
}

/// What became of a step.
#[derive(Clone, Debug)]
pub enum Outcome {
    Done {
        record: StageRecord,
        took: Option<Duration>,
    },
    Failed(Error),
    /// The stage of this name failed, above this one.
    Skipped {
        after: String,
        error: Error,
    },
}

/// Is told how a run goes, from any thread. `()` listens to nothing.
pub trait Observer: Sync {
    fn planned(&self, _steps: usize) {}

    /// A step has no stored result, and starts.
    fn started(&self, _step: &Step) -> Box<dyn Progress + '_> {
        Box::new(())
    }

    fn ended(&self, _step: &Step, _outcome: &Outcome) {}
}

impl Observer for () {}
