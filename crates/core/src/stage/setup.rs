//! What a stage may consult while it is being checked.

use std::cell::RefCell;
use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::trial::{OpenTrial, Trial};
use crate::error::{Error, Result};
use crate::files::{File, Files};
use crate::quantity::Invalid;
use crate::yaml::{Documents, Location, Node, Scope};

pub struct Setup<'a> {
    /// The stage's `with`, its parameters filled in.
    pub with: &'a Node,
    pub scope: &'a Scope,
    /// What this run changes beside the parameters, as `--set` names it: a stage's key, a cell or a file.
    pub changes: &'a [(String, Node)],
    pub files: &'a Files,
    pub documents: &'a Documents,
    pub trials: &'a dyn OpenTrial,
    pub warnings: &'a RefCell<Vec<Error>>,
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

    /// The place of `found` among some names, or an error at `key`. `what` is a noun such as "state".
    pub fn choose<S: AsRef<str>>(&self, key: &str, what: &str, found: &str, names: &[S]) -> Result<usize> {
        let place = names.iter().position(|name| name.as_ref() == found);
        place.ok_or_else(|| Error::unknown(what, found, names).at(self.location(key)))
    }

    /// Tells of a probable slip in the value of `key`, which the parameters alone show.
    pub fn warn(&self, key: &str, warning: Error) {
        self.warnings.borrow_mut().push(warning.at(self.location(key)));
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

    /// As `file`, for one that only a script reads: it has a hash, and no bytes.
    pub fn hashed_file(&self, key: &str, path: &str) -> Result<Arc<File>> {
        let at = self.location(key);
        let file = self.files.hash(&at.source.sibling(path)).map_err(|error| error.at(at))?;
        self.opened.borrow_mut().push(file.clone());
        Ok(file)
    }

    /// A table of the pipeline that `key` names, or else of the file in which the stage is written.
    pub fn trial(&self, key: &str, path: Option<&str>, table: &str) -> Result<Arc<dyn Trial>> {
        let at = self.location(key);
        let source =
            path.map_or(Ok(at.source.clone()), |path| self.files.open_from(at, path).map(|file| file.source.clone()))?;
        self.trials.open(&source, table).map_err(|error| error.at(at))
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
        let root = self.documents.root_of(&*self.file(key, path)?)?;
        let mut scope = match root.get("params") {
            Some(defaults) => Scope::of(defaults)?,
            None => Scope::default(),
        };
        scope.extend(self.scope);
        for (name, value) in given {
            scope.insert(name, Node::from_json(value, self.location(name)));
        }
        let node =
            scope.fill_shadowed(&root.without("params"), &given.iter().map(|&(name, _)| name).collect::<Vec<_>>())?;
        Ok((node.parse()?, node))
    }
}
