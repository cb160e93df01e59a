//! What a run may change in a pipeline: a value with `--set`, or a file with `--input`.

use std::path::Path;
use std::sync::Arc;

use talweg_core::error::{Error, Result};
use talweg_core::files;
use talweg_core::stage::REPLICATES;
use talweg_core::yaml::{Location, Node};

use super::definition::Definition;
use super::edit::{self, Edit};
use super::overrides::Settable;
use super::recipe::WrittenStage;

impl Settable for Definition {
    /// A parameter of that name wins over a stage.
    fn location(&self, name: &str, flag: &str) -> Result<Location> {
        let head = edit::head(name);
        let flagged = |at: &Location| Ok(Location { flag: Some(flag.into()), ..at.clone() });
        if let Some(whole) = self.params.get(head) {
            self.params.lookup(name).map_err(|error| error.at(flag))?;
            return flagged(&whole.at);
        }
        if let Some((used, _)) = head.split_once('/') {
            let found =
                self.used.get(used).ok_or_else(|| Error::unknown("used pipeline", used, self.used.keys()).at(flag))?;
            return found.definition.location(&name[used.len() + 1..], flag);
        }
        if name == REPLICATES {
            return flagged(&Location::start_of(Arc::new(self.source.clone())));
        }
        let is_key = name[head.len()..].starts_with('.');
        match self.stages.get(head) {
            Some(written) if written.reads_file() || (is_key && written.node.get("uses").is_some()) => {
                flagged(&written.node.at)
            }
            Some(_) => Err(Error::input(format!("`{name}` cannot be changed"))
                .cause(format!("`{head}` is a stage, and does not read a file"))
                .hint(format!("name a key of its `with`, as in `{head}.KEY`"))
                .at(flag)),
            None if head == name => {
                Err(Error::unknown("parameter", head, self.params.iter().map(|(name, _)| name)).at(flag))
            }
            None => {
                let known = self.params.iter().map(|(name, _)| name).chain(self.stages.keys().map(|name| &**name));
                Err(Error::unknown("parameter or stage", head, known).at(flag))
            }
        }
    }
}

impl Definition {
    /// Points a `read` stage at another file, with those that inherit its own by `like`. `stage` starts with `NAME/` if
    /// it is in a pipeline that this one uses.
    pub fn replace_file(&mut self, stage: &str, path: &Path, flag: &str) -> Result<()> {
        if let Some((name, rest)) = stage.split_once('/') {
            let index =
                self.used.get_index_of(name).ok_or_else(|| Error::unknown("used pipeline", name, self.used.keys()))?;
            return self.used[index].definition.replace_file(rest, path, flag);
        }
        if !self.stages.get(stage).is_some_and(WrittenStage::reads_file) {
            let readers = self.stages.iter().filter(|(_, written)| written.reads_file()).map(|(name, _)| name);
            return Err(Error::unknown("`read` stage", stage, readers));
        }
        let path = files::resolved(path).to_string_lossy().into_owned();
        for written in self.stages.values_mut().filter(|written| written.takes_key(stage, "path")) {
            let at = Location { flag: Some(flag.into()), ..written.node.at.clone() };
            written.given_file = Some(Edit::new(stage, &Node::text(&path, &at)));
        }
        Ok(())
    }
}
