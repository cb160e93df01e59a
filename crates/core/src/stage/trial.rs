//! A pipeline's table as a function of its parameters, for a stage that fits them. The runner provides it.

use std::sync::Arc;

use crate::error::Result;
use crate::files::{File, Source};
use crate::table::Table;
use crate::yaml::Node;

pub trait Trial: Send + Sync {
    /// A hash of all that the table depends on, and the files among that.
    fn identity(&self, values: &[(String, Node)]) -> Result<(String, Vec<Arc<File>>)>;
    fn table(&self, values: &[(String, Node)]) -> Result<Table>;
}

pub trait OpenTrial {
    /// Opens the table of this name in a pipeline.
    fn open(&self, pipeline: &Source, table: &str) -> Result<Arc<dyn Trial>>;
}
