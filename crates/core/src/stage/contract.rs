//! What a stage kind declares and does.

use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::port::{Companion, InputHeadings, Port};
use super::run::Run;
use super::setup::Setup;
use crate::error::Result;
use crate::table::{Heading, Table};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sample {
    Scenarios,
    Histories,
}

impl Sample {
    pub fn key(self) -> &'static str {
        match self {
            Self::Scenarios => "scenarios",
            Self::Histories => "histories",
        }
    }
}

/// A stage kind. A value is a checked stage, ready to run.
///
/// The cache key is the serialised value, so it must hold all that the result depends on,
/// apart from the input tables and the seed, and it must hold no path.
pub trait Stage: Serialize + Send + Sync + Sized + 'static {
    /// What `uses` names.
    const KIND: &'static str;
    const INPUTS: &'static [Port];
    /// The first is the one that the stage's bare name stands for.
    const OUTPUTS: &'static [Port];
    /// Whether the stage draws random numbers, so that the seed enters its key.
    const DRAWS: bool = false;
    /// The key of `with` that counts its scenarios or its histories. A replicate has fewer.
    const SAMPLE: Option<Sample> = None;
    /// Whether it fits a record, which it draws again in a replicate: see `Run::redrawn`.
    const FITS_RECORD: bool = false;
    /// Whether the runner gives it, as the input `replicates`, the replicates of its first input.
    const TAKES_REPLICATES: bool = false;
    /// Whether it computes a pipeline's table itself, through `Setup::trial`, and so may read `Setup::changes`.
    const RUNS_TRIALS: bool = false;
    /// False if the stage may give another result for one key, as a program can, when it is forced to run again.
    const PURE: bool = true;
    /// Whether inputs of any other name may be wired.
    const OPEN_INPUTS: bool = false;
    /// Keys of `with` in which `$name` is left for the stage to bind.
    const VERBATIM: &'static [&'static str] = &[];
    /// The key of `with` at which an error points when it names no place of its own.
    const BLAMED_KEY: Option<&'static str> = None;

    /// Whether `run` finds by itself all that `headings` would refuse, so that the runner need not ask twice.
    const CHECKS_ITSELF: bool = false;

    /// The keys of `with`. Its doc comments are the reference page.
    type Params: DeserializeOwned + JsonSchema;

    /// Checks the parameters together and loads the files that they name.
    fn prepare(params: Self::Params, setup: &Setup<'_>) -> Result<Self>;

    /// Checks the columns that the parameters name, and gives each output's columns, or `None`
    /// if only running tells. The declared columns of `INPUTS` have been checked already.
    fn headings(&self, _inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        Ok(Some(declared::<Self>()))
    }

    fn companion(&self) -> Option<Companion> {
        None
    }

    /// One table for each of `OUTPUTS`, in that order. Reads no file, clock or environment.
    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>>;

    /// The file and line that a row of the output came from, for a stage that reads a file.
    fn origin(&self, _row: Option<usize>) -> Option<String> {
        None
    }
}

/// The declared columns of each output.
pub fn declared<S: Stage>() -> Vec<Vec<Heading>> {
    S::OUTPUTS.iter().map(Port::headings).collect()
}

impl Setup<'_> {
    /// Prepares another kind of stage from the parameters under `key`, for a stage that does its work too.
    pub fn part<S: Stage>(&self, key: &str, params: S::Params) -> Result<S> {
        S::prepare(params, &Setup { with: self.with.get(key).unwrap_or(self.with), ..*self })
    }
}
