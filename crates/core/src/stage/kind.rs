//! Stage kinds with their types erased, so that a pipeline can name them.

use std::sync::Arc;

use schemars::{Schema, SchemaGenerator};

use super::contract::{Sample, Stage};
use super::port::{Companion, InputHeadings, Port};
use super::run::Run;
use super::setup::Setup;
use crate::error::Result;
use crate::table::{Heading, Table};

/// A checked stage of any kind. See `Stage`.
pub trait Prepared: Send + Sync {
    /// The canonical form that enters the cache key.
    fn canonical(&self) -> serde_json::Value;
    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>>;
    fn companion(&self) -> Option<Companion>;
    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>>;
    fn origin(&self, row: Option<usize>) -> Option<String>;
}

struct Erased<S>(S);

impl<S: Stage> Prepared for Erased<S> {
    fn canonical(&self) -> serde_json::Value {
        let mut value = serde_json::to_value(&self.0).expect("a stage serialises to JSON");
        value.sort_all_objects();
        value
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        self.0.headings(inputs)
    }

    fn companion(&self) -> Option<Companion> {
        self.0.companion()
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        self.0.run(run)
    }

    fn origin(&self, row: Option<usize>) -> Option<String> {
        self.0.origin(row)
    }
}

pub struct StageKind {
    pub name: &'static str,
    pub inputs: &'static [Port],
    pub outputs: &'static [Port],
    pub draws: bool,
    pub sample: Option<Sample>,
    pub fits_record: bool,
    pub takes_replicates: bool,
    pub runs_trials: bool,
    pub pure: bool,
    pub open_inputs: bool,
    pub checks_itself: bool,
    pub verbatim: &'static [&'static str],
    pub blamed_key: Option<&'static str>,
    pub schema: fn(&mut SchemaGenerator) -> Schema,
    pub prepare: fn(&Setup<'_>) -> Result<Arc<dyn Prepared>>,
}

impl StageKind {
    pub const fn of<S: Stage>() -> Self {
        Self {
            name: S::KIND,
            inputs: S::INPUTS,
            outputs: S::OUTPUTS,
            draws: S::DRAWS,
            sample: S::SAMPLE,
            fits_record: S::FITS_RECORD,
            takes_replicates: S::TAKES_REPLICATES,
            runs_trials: S::RUNS_TRIALS,
            pure: S::PURE,
            open_inputs: S::OPEN_INPUTS,
            checks_itself: S::CHECKS_ITSELF,
            verbatim: S::VERBATIM,
            blamed_key: S::BLAMED_KEY,
            schema: <S::Params as schemars::JsonSchema>::json_schema,
            prepare: |setup| Ok(Arc::new(Erased(S::prepare(setup.with.parse()?, setup)?))),
        }
    }
}

/// Kinds that the reference lists under one title.
pub struct Family {
    pub title: &'static str,
    pub kinds: &'static [StageKind],
}
