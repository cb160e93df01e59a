//! A pipeline as written: its files merged, and its parameters not yet filled in.

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::{Value, json};
use talweg_core::error::{Error, Result};
use talweg_core::files::{self, File, Source};
use talweg_core::yaml::{Entry, Node, Scope};

use super::context::Context;
use super::like::write_out_likes;
use super::nesting::Nesting;
use super::parameter_file::params_from;
use super::recipe::WrittenStage;

const DEFAULT_SEED: u64 = 1;
const TOP_KEYS: &[&str] =
    &["name", "seed", "params", "params_from", "stages", "include", "use", "replicates", "uncertain", "report"];
const STAGE_KEYS: &[&str] = &["uses", "inputs", "with", "for_each", "by", "streams", "like", "replicates_of", "count"];

pub struct Definition {
    pub source: Source,
    pub name: String,
    pub seed: Option<Node>,
    pub params: Scope,
    pub stages: IndexMap<Arc<str>, WrittenStage>,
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

impl Definition {
    pub fn load(file: &File, context: &Context, nesting: &mut Nesting) -> Result<Self> {
        let source = Source::clone(&file.source);
        let path = files::resolved(source.path());
        // Every study that `init` writes has this one file name.
        let folder = path.parent().and_then(Path::file_name).filter(|_| path.ends_with("pipeline.yaml"));
        let name = folder.or(source.path().file_stem()).unwrap_or_default().to_string_lossy().into_owned();
        let mut definition = Self {
            source,
            name,
            seed: None,
            params: Scope::default(),
            stages: IndexMap::new(),
            used: IndexMap::new(),
            replicates: None,
            uncertain: IndexMap::new(),
            report: None,
            parameter_files: Vec::new(),
        };
        let root = context.documents.root_of(file)?;
        definition.merge(file, context, nesting)?;
        if let Some(name) = root.get("name") {
            definition.name = name.as_text()?.to_owned();
        }
        if definition.stages.is_empty() {
            return Err(Error::input("the pipeline has no stages")
                .cause("`stages` is missing or empty")
                .hint("add `stages:`, and under it a named stage with `uses:`")
                .at(&root.at));
        }
        write_out_likes(&mut definition.stages)?;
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

    /// Adds a file and those that it includes. Its own seed, parameters and report win over theirs.
    fn merge(&mut self, file: &File, context: &Context, nesting: &mut Nesting) -> Result<()> {
        let root = context.documents.root_of(file)?;
        root.only_keys(TOP_KEYS)?;
        nesting.enter(&file.source, &root.at)?;
        for entry in root.entries_of("stages")? {
            self.add_stage(entry)?;
        }
        for path in root.get("include").map_or(&[][..], Node::items) {
            self.merge(&*context.files.open_from(&path.at, path.as_text()?)?, context, nesting)?;
        }
        for entry in root.entries_of("use")? {
            let used = Used::load(&entry.value, context, nesting)?;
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
        nesting.leave();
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
        let written = WrittenStage::new(entry.value.clone(), name.clone());
        match self.stages.insert(name.clone(), written) {
            Some(first) => Err(Error::input(format!("the stage `{name}` is written twice"))
                .cause(format!("it is also at {}", first.node.at))
                .hint("rename one of them")
                .at(&entry.at)),
            None => Ok(()),
        }
    }
}

impl Used {
    fn load(node: &Node, context: &Context, nesting: &mut Nesting) -> Result<Self> {
        let path = if node.scalar().is_some() {
            node
        } else {
            node.only_keys(&["path", "params", "share"])?;
            node.get("path").ok_or_else(|| {
                Error::input("`use` names no pipeline").cause("`path` is missing").hint("add `path: FILE`").at(&node.at)
            })?
        };
        let definition = Definition::load(&*context.files.open_from(&path.at, path.as_text()?)?, context, nesting)?;
        let share = node.get("share").map(|names| names.items().to_vec()).unwrap_or_default();
        Ok(Self { definition, params: node.get("params").cloned(), share })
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
