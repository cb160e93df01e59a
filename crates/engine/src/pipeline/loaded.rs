//! A pipeline's files, read once.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use talweg_core::error::Result;
use talweg_core::files::{Files, Source};
use talweg_core::yaml::{Location, Scope};

use super::build::Pipeline;
use super::context::Context;
use super::definition::Definition;
use super::nesting::Nesting;
use super::overrides::{Overrides, Settable};
use crate::catalogue::Catalogue;

/// Another file for a `read` stage.
#[derive(Clone, Serialize, Deserialize)]
pub struct Input {
    pub stage: String,
    pub path: PathBuf,
}

pub struct LoadedPipeline {
    definition: Definition,
    context: Context,
    inputs: Vec<Input>,
}

impl LoadedPipeline {
    pub fn load(source: &Source, inputs: &[Input], context: Context) -> Result<Self> {
        let mut definition = Definition::load(&*context.files.open(source)?, &context, &mut Nesting::default())?;
        for Input { stage, path } in inputs {
            let flag = format!("--input {stage}");
            definition.replace_file(stage, path, &flag).map_err(|error| error.at(&flag))?;
        }
        Ok(Self { definition, context, inputs: inputs.to_vec() })
    }

    pub fn name(&self) -> &str {
        &self.definition.name
    }

    pub fn source(&self) -> &Source {
        &self.definition.source
    }

    pub fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    /// The parameters as the files give them.
    pub fn params(&self) -> &Scope {
        &self.definition.params
    }

    /// The tables that `params_from` names, here and in the pipelines that this one uses.
    pub fn parameter_files(&self) -> Vec<Source> {
        self.definition.parameter_files()
    }

    /// What this pipeline passes to those that it uses, as written.
    pub fn passed_on(&self) -> Value {
        self.definition.passed_on()
    }

    pub fn files(&self) -> &Files {
        &self.context.files
    }

    pub fn catalogue(&self) -> &'static Catalogue {
        self.context.catalogue
    }

    pub fn pipeline(&self, overrides: &Overrides) -> Result<Pipeline<'_>> {
        Pipeline::new(&self.definition, &self.context, overrides)
    }
}

impl Settable for LoadedPipeline {
    fn location(&self, name: &str, flag: &str) -> Result<Location> {
        self.definition.location(name, flag)
    }
}
