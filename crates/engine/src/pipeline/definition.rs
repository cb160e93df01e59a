//! A pipeline as written: its files merged, and its parameters not yet filled in.

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::{Value, json};
use talweg_core::error::{Error, Result};
use talweg_core::files::{self, File, Source};
use talweg_core::stage::REPLICATES;
use talweg_core::table::read;
use talweg_core::yaml::{Entry, Location, Node, Scope};

use super::context::Context;
use super::edit;
use super::overrides::Settable;
use super::recipe::Written;

const DEFAULT_SEED: u64 = 1;
const MAX_NESTED_FILES: usize = 16;
const MAX_FILES: usize = 1000;
const TOP_KEYS: &[&str] =
    &["name", "seed", "params", "params_from", "stages", "include", "use", "replicates", "uncertain", "report"];
const STAGE_KEYS: &[&str] = &["uses", "inputs", "with", "for_each", "by", "streams", "like", "replicates_of", "count"];

pub struct Definition {
    pub source: Source,
    pub name: String,
    pub seed: Option<Node>,
    pub params: Scope,
    pub stages: IndexMap<Arc<str>, Written>,
    pub used: IndexMap<Arc<str>, Used>,
    pub replicates: Option<Node>,
    pub uncertain: IndexMap<Arc<str>, Entry>,
    pub report: Option<Node>,
    parameter_files: Vec<Source>,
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
    pub fn load(file: &File, context: &Context, trail: &mut Trail) -> Result<Self> {
        let source = Source::clone(&file.source);
        let path = files::resolved(source.path());
        // Every study that `init` writes has this one file name.
        let folder = path.parent().and_then(Path::file_name).filter(|_| path.ends_with("pipeline.yaml"));
        let name = folder.or(source.path().file_stem()).unwrap_or_default().to_string_lossy().into_owned();
        let (stages, used) = (IndexMap::new(), IndexMap::new());
        let mut definition = Self {
            source,
            name,
            seed: None,
            params: Scope::default(),
            stages,
            used,
            replicates: None,
            uncertain: IndexMap::new(),
            report: None,
            parameter_files: Vec::new(),
        };
        let root = context.documents.root_of(file)?;
        definition.merge(file, context, trail)?;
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

    pub fn parameter_files(&self) -> Vec<Source> {
        let of_used = self.used.values().flat_map(|used| used.definition.parameter_files());
        self.parameter_files.iter().cloned().chain(of_used).collect()
    }

    pub fn passed_on(&self) -> Value {
        let passed = |(name, used): (&Arc<str>, &Used)| {
            let share: Vec<Value> = used.share.iter().map(Node::to_json).collect();
            json!([&**name, used.params.as_ref().map(Node::to_json), share, used.definition.passed_on()])
        };
        json!([self.seed.as_ref().map(Node::to_json), self.used.iter().map(passed).collect::<Value>()])
    }

    /// Points a `read` stage at another file. `stage` starts with `NAME/` if it is in a pipeline that this one uses.
    pub fn replace_file(&mut self, stage: &str, path: &Path, flag: &str) -> Result<()> {
        if let Some((name, rest)) = stage.split_once('/') {
            let index =
                self.used.get_index_of(name).ok_or_else(|| Error::unknown("used pipeline", name, self.used.keys()))?;
            return self.used[index].definition.replace_file(rest, path, flag);
        }
        let Some(written) = self.stages.get_mut(stage).filter(|written| written.reads_file()) else {
            let readers = self.stages.iter().filter(|(_, written)| written.reads_file()).map(|(name, _)| name);
            return Err(Error::unknown("`read` stage", stage, readers));
        };
        let at = Location { flag: Some(flag.into()), ..written.node.at.clone() };
        // In a path, `${` is no parameter.
        let path = files::resolved(path).to_string_lossy().replace("${", "$${");
        written.node = written.node.edited(&["with".into(), "path".into()], &Node::text(&path, &at))?;
        Ok(())
    }

    /// Adds a file and those that it includes. Its own seed, parameters and report win over theirs.
    fn merge(&mut self, file: &File, context: &Context, trail: &mut Trail) -> Result<()> {
        let root = context.documents.root_of(file)?;
        root.only_keys(TOP_KEYS)?;
        trail.enter(&file.source, &root.at)?;
        for entry in root.entries_of("stages")? {
            self.add_stage(entry)?;
        }
        for path in root.get("include").map_or(&[][..], Node::items) {
            self.merge(&*context.files.open_from(&path.at, path.as_text()?)?, context, trail)?;
        }
        for entry in root.entries_of("use")? {
            let used = Used::load(&entry.value, context, trail)?;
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
            let file = context.files.open_from(&path.at, path.as_text()?)?;
            params_from(&file, &mut self.params)?;
            self.parameter_files.push(Source::clone(&file.source));
        }
        self.seed = root.get("seed").cloned().or(self.seed.take());
        self.replicates = match (root.get("replicates"), self.replicates.take()) {
            (Some(own), Some(included)) => Some(included.overlaid(as_map(own).entries()?, &own.at)?),
            (own, included) => own.map(as_map).or(included),
        };
        self.uncertain.extend(root.entries_of("uncertain")?.iter().map(|entry| (entry.key.clone(), entry.clone())));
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
        let written = Written::new(entry.value.clone(), name.clone());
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
                    talweg_core::error::quoted(waiting.iter().map(|&at| self.stages.keys()[at].clone()))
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
        let inherited = self.stages[model].lineage.clone();
        self.stages[index].lineage.extend(inherited);
        Ok(())
    }
}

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

impl Used {
    fn load(node: &Node, context: &Context, trail: &mut Trail) -> Result<Self> {
        let path = if node.scalar().is_some() {
            node
        } else {
            node.only_keys(&["path", "params", "share"])?;
            node.get("path").ok_or_else(|| {
                Error::input("`use` names no pipeline").cause("`path` is missing").hint("add `path: FILE`").at(&node.at)
            })?
        };
        let definition = Definition::load(&*context.files.open_from(&path.at, path.as_text()?)?, context, trail)?;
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

/// `replicates: 50` is short for `replicates: {count: 50}`.
fn as_map(replicates: &Node) -> Node {
    let count = || vec![Entry { key: "count".into(), at: replicates.at.clone(), value: replicates.clone() }];
    if replicates.scalar().is_some() { Node::map(count(), &replicates.at) } else { replicates.clone() }
}

/// A file's report with those of the files before it. Its lists come first, and its other keys win.
fn joined(own: &Node, included: &Node) -> Result<Node> {
    let join = |entry: &Entry| {
        let value = match (&*entry.key, included.get(&entry.key)) {
            ("answer" | "sections", Some(more)) => Node::list([entry.value.items(), more.items()].concat(), &entry.at),
            ("labels" | "input_sources", Some(more)) => more.overlaid(entry.value.entries()?, &entry.at)?,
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
