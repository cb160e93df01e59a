//! A change to a stage itself: a key of its `with`, a cell of the table that it reads, or its file.

use std::path::Path;

use talweg_core::error::Result;
use talweg_core::files;
use talweg_core::yaml::Node;

#[derive(Clone, Debug)]
pub struct Edit {
    pub stage: String,
    /// The keys and indices below the stage's `with`.
    pub path: Vec<String>,
    pub value: Node,
}

/// The parameter or the stage with which a name starts.
pub fn head(name: &str) -> &str {
    name.split(['.', '[']).next().unwrap_or(name)
}

/// From `STAGE.KEY`, from `STAGE[ROW].COLUMN`, or from `STAGE` alone for its file.
pub fn path_of(name: &str) -> Vec<String> {
    let rest = &name[head(name).len()..];
    match rest.strip_prefix('[').and_then(|cell| cell.split_once("].")) {
        Some((row, column)) => ["cells", row.trim(), column].map(str::to_owned).into(),
        None if rest.is_empty() => vec!["path".to_owned()],
        None => rest.trim_start_matches('.').split('.').map(str::to_owned).collect(),
    }
}

impl Edit {
    /// A file that is typed on the command line is looked for from the working folder first.
    pub fn new(name: &str, value: &Node) -> Self {
        let path = path_of(name);
        let file = value
            .as_text()
            .ok()
            .map(Path::new)
            .filter(|file| path == ["path"] && value.at.flag.is_some() && file.is_file());
        let value = file.map_or(value.clone(), |file| Node::text(&files::resolved(file).to_string_lossy(), &value.at));
        Self { stage: head(name).to_owned(), path, value }
    }

    pub fn apply(edits: &[Self], with: Node) -> Result<Node> {
        edits.iter().try_fold(with, |with, edit| with.edited(&edit.path, &edit.value))
    }
}
