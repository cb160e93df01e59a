//! From YAML to a checked graph of stages.
//!
//! A `Study` is a pipeline's files, read once. With `Overrides` it gives a `Pipeline`, whose stages
//! are built when they are asked for, so a sweep pays only for those that it collects.

mod build;
mod definition;
pub mod mcb3;
mod overrides;
mod recipe;
mod repeat;
mod schema;
mod step;
mod template;

use std::sync::Arc;

pub use build::{Pipeline, Report};
pub use overrides::Overrides;
pub use recipe::Recipe;
pub use step::{Step, TableRef, Wire};
pub use template::{Folder, schema_file};

use crate::error::Result;
use crate::files::{Files, Source};
use crate::stages::OpenTrial;
use crate::yaml::Scope;
use definition::{Definition, Trail};

pub struct Study {
    definition: Definition,
    files: Arc<Files>,
    open_trial: OpenTrial,
}

impl Study {
    pub fn load(source: &Source, files: Arc<Files>, open_trial: OpenTrial) -> Result<Self> {
        let definition = Definition::load(&*files.open(source)?, &files, &mut Trail::default())?;
        Ok(Self { definition, files, open_trial })
    }

    pub fn name(&self) -> &str {
        &self.definition.name
    }

    pub fn source(&self) -> &Source {
        &self.definition.source
    }

    /// The parameters as the files give them.
    pub fn params(&self) -> &Scope {
        &self.definition.params
    }

    pub fn files(&self) -> &Files {
        &self.files
    }

    pub fn pipeline(&self, overrides: &Overrides) -> Result<Pipeline<'_>> {
        Pipeline::new(&self.definition, self, overrides)
    }
}
