//! What a stage may consult while it is being checked.

use std::cell::RefCell;
use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::Stage;
use crate::error::{Error, Result};
use crate::files::{File, Files, Source};
use crate::models::quantity::Invalid;
use crate::table::Table;
use crate::yaml::{Location, Node, Scope};

/// A pipeline's table as a function of its parameters. The runner provides it.
pub trait Trial: Send + Sync {
    /// A hash of all that the table depends on, and the files among that.
    fn identity(&self, values: &[(String, Node)]) -> Result<(String, Vec<Arc<File>>)>;
    fn table(&self, values: &[(String, Node)]) -> Result<Table>;
}

/// Opens the table of this name in a pipeline.
pub type OpenTrial = fn(&Source, &Arc<Files>, &str) -> Result<Arc<dyn Trial>>;

pub struct Setup<'a> {
    /// The stage's `with`, its parameters filled in.
    pub with: &'a Node,
    pub scope: &'a Scope,
    pub files: &'a Arc<Files>,
    pub open_trial: OpenTrial,
    /// The files that the stage has opened.
    pub opened: &'a RefCell<Vec<Arc<File>>>,
}

impl Setup<'_> {
    /// Where a key of `with` got its value. `key` may be a dotted path.
    pub fn location(&self, key: &str) -> &Location {
        self.with.locate(key.split('.'))
    }

    /// An error that points at the value of `key`.
    pub fn invalid(&self, key: &str, invalid: Invalid) -> Error {
        Error::input(format!("invalid `{key}`")).cause(invalid.cause).hint(invalid.hint).at(self.location(key))
    }

    /// Prepares another kind of stage from the parameters under `key`, for a stage that does its work too.
    pub fn part<S: Stage>(&self, key: &str, params: S::Params) -> Result<S> {
        S::prepare(params, &Setup { with: self.with.get(key).unwrap_or(self.with), ..*self })
    }

    /// A pipeline parameter, or an element of one.
    pub fn param(&self, name: &str) -> Result<serde_json::Value> {
        Ok(self.scope.lookup(name)?.to_json())
    }

    /// The file that `key` names, relative to the file in which the path is written.
    pub fn file(&self, key: &str, path: &str) -> Result<Arc<File>> {
        let file = self.files.open_from(self.location(key), path)?;
        self.opened.borrow_mut().push(file.clone());
        Ok(file)
    }

    /// A table of the pipeline that `key` names, or else of the file in which the stage is written.
    pub fn trial(&self, key: &str, path: Option<&str>, table: &str) -> Result<Arc<dyn Trial>> {
        let at = self.location(key);
        let source =
            path.map_or(Ok(at.source.clone()), |path| self.files.open_from(at, path).map(|file| file.source.clone()))?;
        (self.open_trial)(&source, self.files, table).map_err(|error| error.at(at))
    }

    /// The YAML file that `key` names, with `$name` filled in from `given`, or else from the
    /// pipeline's parameters, or else from the file's own `params`, which are then left out.
    /// The node serves to locate later errors: `error.at(node.locate(["transitions", name]))`.
    pub fn document<T: DeserializeOwned>(
        &self,
        key: &str,
        path: &str,
        given: &[(&str, serde_json::Value)],
    ) -> Result<(T, Node)> {
        let root = self.files.yaml(&*self.file(key, path)?)?;
        let mut scope = match root.get("params") {
            Some(defaults) => Scope::of(defaults)?,
            None => Scope::default(),
        };
        scope.extend(self.scope);
        for (name, value) in given {
            scope.insert(name, Node::from_json(value, self.location(name)));
        }
        let node = scope.fill(&root.without("params"))?;
        Ok((node.parse()?, node))
    }
}
