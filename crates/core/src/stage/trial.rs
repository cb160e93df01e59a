//! A pipeline's table as a function of its parameters, for a stage that fits them. The runner provides it.

use std::sync::Arc;

use crate::error::Result;
use crate::files::{File, Source};
use crate::table::Table;
use crate::yaml::Node;

/// All that the table depends on.
pub struct Dependencies {
    /// A hash that holds how each parameter enters each stage, as well as its value.
    pub identity: String,
    pub files: Vec<Arc<File>>,
    /// The names of the parameters that are read.
    pub params: Vec<String>,
}

pub trait Trial: Send + Sync {
    /// Whether the pipeline has what `--set` would call `name`.
    fn has(&self, name: &str) -> bool;
    fn dependencies(&self, values: &[(String, Node)]) -> Result<Dependencies>;
    fn table(&self, values: &[(String, Node)]) -> Result<Table>;
}

pub trait OpenTrial: Send + Sync {
    /// Opens the table of this name in a pipeline.
    fn open(&self, pipeline: &Source, table: &str) -> Result<Arc<dyn Trial>>;
}
