//! A pipeline as written: its files merged, and its parameters not yet filled in.

use std::path::Path;
use std::sync::{Arc, RwLock};

use indexmap::IndexMap;

use super::Recipe;
use crate::error::{Error, Result};
use crate::files::{self, File, Files, Source};
use crate::table::read;
use crate::yaml::{Entry, Location, Node, Scope};

const DEFAULT_SEED: u64 = 1;
const MAX_NESTED_FILES: usize = 16;
const MAX_FILES: usize = 1000;
const TOP_KEYS: &[&str] = &["name", "seed", "params", "params_from", "stages", "include", "use", "report"];
const STAGE_KEYS: &[&str] = &["uses", "inputs", "with", "for_each", "by", "streams", "like"];

pub struct Definition {
    pub source: Source,
    pub name: String,
    pub seed: Option<Node>,
    pub params: Scope,
    pub stages: IndexMap<Arc<str>, Written>,
    pub used: IndexMap<Arc<str>, Used>,
    pub report: Option<Node>,
}

/// A stage as written, with what it inherits.
pub struct Written {
    pub node: Node,
    /// The name from which its random numbers derive.
    pub stream: Arc<str>,
    /// The first recipes built. Each is shared wherever the parameters that it reads are the same.
    pub recipes: RwLock<Vec<Arc<Recipe>>>,
}

/// Another pipeline, whose stages this one may read.
pub struct Used {
    pub definition: Definition,
    pub params: Option<Node>,
    pub share: Vec<Node>,
}

/// The files being read, outermost first, and a count of all read so far.
#[derive(Default)]
pub struct Trail {
    open: Vec<Source>,
    read: usize,
}

impl Definition {
    pub fn load(file: &File, files: &Files, trail: &mut Trail) -> Result<Self> {
        let source = Source::clone(&file.source);
        let path = files::resolved(source.path());
        // Every study that `init` writes has this one file name.
        let folder = path.parent().and_then(Path::file_name).filter(|_| path.ends_with("pipeline.yaml"));
        let name = folder.or(source.path().file_stem()).unwrap_or_default().to_string_lossy().into_owned();
        let (stages, used) = (IndexMap::new(), IndexMap::new());
        let mut definition = Self { source, name, seed: None, params: Scope::default(), stages, used, report: None };
        let root = files.yaml(file)?;
        definition.merge(file, files, trail)?;
        if let Some(name) = root.get("name") {
            definition.name = name.as_text()?.to_owned();
        }
        if definition.stages.is_empty() {
            return Err(Error::input("the pipeline has no stages")
                .cause("`stages` is missing or empty")
                .hint("add `stages:`, and under it a named stage with `uses:`")
                .at(&root.at));
        }
        for index in 0..definition.stages.len() {
            definition.inherit(index, &mut Vec::new())?;
        }
        Ok(definition)
    }

    pub fn seed(&self, params: &Scope) -> Result<u64> {
        let parse = |node| params.fill(node)?.parse().map_err(|error| error.within("`seed`"));
        self.seed.as_ref().map_or(Ok(DEFAULT_SEED), parse)
    }

    /// Adds a file and those that it includes. Its own seed, parameters and report win over theirs.
    fn merge(&mut self, file: &File, files: &Files, trail: &mut Trail) -> Result<()> {
        let root = files.yaml(file)?;
        root.only_keys(TOP_KEYS)?;
        trail.enter(&file.source, &root.at)?;
        for entry in entries(&root, "stages")? {
            self.add_stage(entry)?;
        }
        for path in root.get("include").map_or(&[][..], Node::items) {
            self.merge(&*files.open_from(&path.at, path.as_text()?)?, files, trail)?;
        }
        for entry in entries(&root, "use")? {
            let used = Used::load(&entry.value, files, trail)?;
            if self.used.insert(entry.key.clone(), used).is_some() {
                return Err(Error::input(format!("`use` has `{}` twice", entry.key))
                    .cause("an included file uses the same name")
                    .hint("keep one of them")
                    .at(&entry.at));
            }
        }
        if let Some(params) = root.get("params") {
            let mut own = Scope::of(params)?;
            own.add_missing(&self.params);
            self.params = own;
        }
        for path in root.get("params_from").map_or(&[][..], Node::items) {
            params_from(&*files.open_from(&path.at, path.as_text()?)?, &mut self.params)?;
        }
        self.seed = root.get("seed").cloned().or(self.seed.take());
        self.report = match (root.get("report"), self.report.take()) {
            (Some(own), Some(included)) => Some(joined(own, &included)?),
            (own, included) => own.cloned().or(included),
        };
        trail.open.pop();
        Ok(())
    }

    fn add_stage(&mut self, entry: &Entry) -> Result<()> {
        let name = &entry.key;
        if name.is_empty() || name.contains(['.', '/']) || name.contains(char::is_control) {
            return Err(Error::input(format!("`{name}` cannot name a stage"))
                .cause("`.` separates a stage from its output, and `/` a pipeline from its stage")
                .hint("use letters, digits and `_`")
                .at(&entry.at));
        }
        entry.value.only_keys(STAGE_KEYS).map_err(|error| error.within(format!("stage `{name}`")))?;
        let written = Written { node: entry.value.clone(), stream: name.clone(), recipes: RwLock::default() };
        match self.stages.insert(name.clone(), written) {
            Some(first) => Err(Error::input(format!("the stage `{name}` is written twice"))
                .cause(format!("it is also at {}", first.node.at))
                .hint("rename one of them")
                .at(&entry.at)),
            None => Ok(()),
        }
    }

    /// Writes out a stage's `like`.
    fn inherit(&mut self, index: usize, waiting: &mut Vec<usize>) -> Result<()> {
        let own = self.stages[index].node.clone();
        let Some(like) = own.get("like") else { return Ok(()) };
        let name = like.as_text()?;
        let model = self
            .stages
            .get_index_of(name)
            .ok_or_else(|| Error::unknown("stage", name, self.stages.keys()).at(&like.at))?;
        waiting.push(index);
        if waiting.contains(&model) || waiting.len() > MAX_NESTED_FILES {
            return Err(Error::input("`like` goes round in a circle, or too far")
                .cause(format!(
                    "it leads through {}",
                    crate::error::quoted(waiting.iter().map(|&at| self.stages.keys()[at].clone()))
                ))
                .hint("write one of these stages in full")
                .at(&like.at));
        }
        self.inherit(model, waiting)?;
        let mut merged = self.stages[model].node.clone();
        for entry in own.without("like").entries()? {
            let value = match merged.get(&entry.key) {
                Some(inherited) if matches!(&*entry.key, "with" | "inputs") => {
                    inherited.overlaid(entry.value.entries()?, &entry.at)?
                }
                _ => entry.value.clone(),
            };
            merged = merged.overlaid(&[Entry { value, ..entry.clone() }], &own.at)?;
        }
        self.stages[index].node = merged;
        self.stages[index].stream = self.stages[model].stream.clone();
        Ok(())
    }
}

impl Used {
    fn load(node: &Node, files: &Files, trail: &mut Trail) -> Result<Self> {
        let path = if node.scalar().is_some() {
            node
        } else {
            node.only_keys(&["path", "params", "share"])?;
            node.get("path").ok_or_else(|| {
                Error::input("`use` names no pipeline").cause("`path` is missing").hint("add `path: FILE`").at(&node.at)
            })?
        };
        let definition = Definition::load(&*files.open_from(&path.at, path.as_text()?)?, files, trail)?;
        let share = node.get("share").map(|names| names.items().to_vec()).unwrap_or_default();
        Ok(Self { definition, params: node.get("params").cloned(), share })
    }
}

impl Trail {
    fn enter(&mut self, source: &Source, at: &Location) -> Result<()> {
        let source = match source {
            Source::Disk(path) => Source::Disk(files::resolved(path)),
            Source::Shipped(_) => source.clone(),
        };
        self.read += 1;
        if self.open.contains(&source) || self.open.len() >= MAX_NESTED_FILES || self.read > MAX_FILES {
            let chain: Vec<String> = self.open.iter().chain([&source]).map(Source::to_string).collect();
            return Err(Error::input("files include or use each other in a circle, or too often")
                .cause(format!("{}; the limits are {MAX_NESTED_FILES} deep and {MAX_FILES} in all", chain.join(" -> ")))
                .hint("remove one `include` or `use` of this chain")
                .at(at));
        }
        self.open.push(source);
        Ok(())
    }
}

/// A file's report with those of the files before it. Its lists come first, and its other keys win.
fn joined(own: &Node, included: &Node) -> Result<Node> {
    let join = |entry: &Entry| {
        let value = match (&*entry.key, included.get(&entry.key)) {
            ("answer" | "sections", Some(more)) => Node::list([entry.value.items(), more.items()].concat(), &entry.at),
            ("labels", Some(more)) => more.overlaid(entry.value.entries()?, &entry.at)?,
            _ => entry.value.clone(),
        };
        Ok(Entry { value, ..entry.clone() })
    };
    included.overlaid(&own.entries()?.iter().map(join).collect::<Result<Vec<_>>>()?, &own.at)
}

/// Adds the parameters of a table with the columns `parameter` and `value`, such as a fit's result.
fn params_from(file: &File, params: &mut Scope) -> Result<()> {
    let sheet = read::sheet(file, &read::Options::default())?;
    let at = |row| Location { line: sheet.line(row), ..Location::start_of(file.source.clone()) };
    let column = |name| sheet.table.column(name).map_err(|error| error.at(at(None)));
    for (row, (name, value)) in column("parameter")?.cells().zip(column("value")?.cells()).enumerate() {
        let (name, at) = (name.to_string(), at(Some(row)));
        let value = Node::plain(&value.to_string(), &at);
        if name.contains('.') {
            params.set(&name, value).map_err(|error| error.at(&at))?;
        } else if let Some(first) = params.get(&name) {
            return Err(Error::input(format!("the parameter `{name}` is given twice"))
                .cause(format!("it is also at {}", first.at))
                .hint("remove one of them")
                .at(&at));
        } else {
            params.insert(&name, value);
        }
    }
    Ok(())
}

pub fn entries<'a>(node: &'a Node, key: &str) -> Result<&'a [Entry]> {
    node.get(key).map_or(Ok(&[]), |found| found.entries().map_err(|error| error.within(format!("`{key}`"))))
}
