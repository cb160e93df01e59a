//! YAML files parsed once. A sweep reads the same net at every point.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::node::Node;
use super::parse::parse;
use crate::error::Result;
use crate::files::{File, Location, Source, text};

#[derive(Default)]
pub struct Documents(Mutex<HashMap<Arc<Source>, Result<Node>>>);

impl Documents {
    pub fn root_of(&self, file: &File) -> Result<Node> {
        let parsed = || {
            let text = text::decode(&file.bytes).map_err(|error| error.at(&file.source))?;
            parse(&text, &Location::start_of(file.source.clone()))
        };
        let mut roots = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        roots.entry(file.source.clone()).or_insert_with(parsed).clone()
    }
}
