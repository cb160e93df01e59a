//! All that a stage's result depends on, apart from its input tables.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::{Arc, PoisonError, RwLock};

use serde_json::{Value, json};
use talweg_core::error::{Error, Result};
use talweg_core::files::File;
use talweg_core::random::Seed;
use talweg_core::stage::{Prepared, Setup, StageKind};
use talweg_core::table::Table;
use talweg_core::yaml::{Entry, Location, Node, Scope};

use super::context::Context;
use super::repeat::repeats;
use crate::catalogue::Code;
use crate::store::Hash;

/// A stage as written, with what it inherits.
pub struct Written {
    pub node: Node,
    /// The name from which its random numbers derive.
    pub stream: Arc<str>,
    /// The first recipes built. Each is shared wherever the parameters that it reads are the same.
    recipes: RwLock<Vec<Arc<Recipe>>>,
}

impl Written {
    pub fn new(node: Node, stream: Arc<str>) -> Self {
        Self { node, stream, recipes: RwLock::default() }
    }

    /// A copy that may be changed.
    pub fn fresh(&self) -> Self {
        Self::new(self.node.clone(), self.stream.clone())
    }

    /// Gives a key of `with` another value.
    pub fn set(&mut self, key: &str, value: Node) -> Result<()> {
        let at = value.at.clone();
        let entry = |key: &str, value| [Entry { key: key.into(), at: at.clone(), value }];
        let with = self.node.get("with").cloned().unwrap_or_else(|| Node::plain("", &at));
        let with = with.overlaid(&entry(key, value), &with.at)?;
        self.node = self.node.overlaid(&entry("with", with), &self.node.at)?;
        Ok(())
    }
}

pub struct Recipe {
    pub kind: &'static StageKind,
    pub code: &'static Code,
    /// The stage as written.
    pub written: Node,
    /// Its `with`, filled in for the first repeat.
    pub with: Node,
    /// What the parameters alone give reason to doubt.
    pub warnings: Vec<Error>,
    /// Where an error points if it has no better place.
    pub at: Location,
    /// One for each row of `labels`, or just one.
    pub repeats: Vec<Arc<dyn Prepared>>,
    pub labels: Table,
    pub by: Vec<String>,
    pub streams: Vec<String>,
    pub seed: Seed,
    pub hash: Hash,
    /// What `hash` is the hash of. A rerun is explained by comparing it with the last run's.
    pub canonical: Value,
    /// The pipeline's parameters that the stage reads.
    pub params: BTreeMap<String, Value>,
    pub files: Vec<Arc<File>>,
    pipeline_seed: u64,
}

impl Recipe {
    pub(super) fn of(written: &Written, params: &Scope, seed: u64, context: &Context) -> Result<Arc<Self>> {
        /// Enough for the values of one axis of a sweep's grid.
        const KEPT: usize = 16;
        let kept = written.recipes.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(found) = kept.iter().find(|recipe| recipe.holds_for(params, seed)) {
            return Ok(found.clone());
        }
        drop(kept);
        let recipe = Arc::new(Self::build(written, params, seed, context)?);
        let mut kept = written.recipes.write().unwrap_or_else(PoisonError::into_inner);
        if kept.len() < KEPT && kept.iter().all(|other| other.params != recipe.params || other.hash != recipe.hash) {
            kept.push(recipe.clone());
        }
        Ok(recipe)
    }

    fn holds_for(&self, params: &Scope, seed: u64) -> bool {
        let same = |(name, value): (&String, &Value)| params.get(name).is_some_and(|node| node.to_json() == *value);
        (!self.kind.draws || self.pipeline_seed == seed) && self.params.iter().all(same)
    }

    fn build(written: &Written, params: &Scope, pipeline_seed: u64, context: &Context) -> Result<Self> {
        let node = &written.node;
        let scope = params.watched();
        let uses = scope.fill(node.get("uses").ok_or_else(|| {
            Error::input("`uses` is missing")
                .cause("a stage needs a kind")
                .hint("add `uses: KIND`; `talweg stages` lists the kinds")
        })?)?;
        let (kind, code) = context.catalogue.kind(uses.as_text()?).map_err(|error| error.at(&uses.at))?;
        let with = node.get("with").filter(|with| !with.is_null()).cloned().unwrap_or(Node::map(Vec::new(), &node.at));
        let repeated = repeats(node.entries_of("for_each")?, &scope)?;
        let opened = RefCell::default();
        let warnings = RefCell::default();
        let mut first_with = None;
        let mut repeats = Vec::new();
        for scope in &repeated.scopes {
            let with = fill(&with, kind, scope)?;
            repeats.push((kind.prepare)(&Setup {
                with: &with,
                scope,
                files: &context.files,
                documents: &context.documents,
                trials: &*context.trials,
                warnings: &warnings,
                opened: &opened,
            })?);
            first_with.get_or_insert(with);
        }

        let names = |key: &str| node.get(key).map_or(Ok(Vec::new()), |names| texts(&scope.fill(names)?));
        let (by, streams) = (names("by")?, names("streams")?);
        let columns = || by.iter().map(String::as_str).chain(repeated.labels.names());
        if let Some(odd) = streams.iter().find(|name| columns().all(|column| column != *name)) {
            return Err(Error::unknown("`by` or `for_each` column", odd, columns()).at(node.locate(["streams"])));
        }
        let read = scope.names_read();
        if let Some(unread) =
            repeated.changed.iter().find(|change| !change.key.contains('.') && !read.contains(&change.key))
        {
            let error = Error::unknown("parameter", &unread.key, &read).at(&unread.at);
            return Err(error
                .cause(format!("`for_each` sets it, but the stage reads only {}", talweg_core::error::quoted(&read))));
        }

        let labels: Vec<(&str, Vec<String>)> = repeated
            .labels
            .columns()
            .map(|(name, column)| (name, column.cells().map(|cell| format!("{cell:?}")).collect()))
            .collect();
        let canonical = json!({
            "uses": kind.name,
            "with": repeats.iter().map(|stage| stage.canonical()).collect::<Vec<_>>(),
            "for_each": labels,
            "by": by,
            "streams": streams,
            "seed": kind.draws.then_some(pipeline_seed),
            "stream": kind.draws.then_some(&*written.stream),
            "code": code.hash,
        });
        Ok(Self {
            kind,
            code,
            written: node.clone(),
            warnings: warnings.into_inner(),
            at: kind.blamed_key.map_or(&node.at, |key| with.locate([key])).clone(),
            with: first_with.unwrap_or(with),
            repeats,
            labels: repeated.labels,
            by,
            streams,
            seed: Seed::new(Hash::of_value(&(pipeline_seed, &*written.stream)).first_bits()),
            hash: Hash::of_value(&canonical),
            canonical,
            params: read.iter().filter_map(|name| Some((name.to_string(), params.get(name)?.to_json()))).collect(),
            files: opened.into_inner(),
            pipeline_seed,
        })
    }
}

fn texts(names: &Node) -> Result<Vec<String>> {
    names.items().iter().map(|name| name.as_text().map(str::to_owned)).collect()
}

fn fill(with: &Node, kind: &StageKind, scope: &Scope) -> Result<Node> {
    if with.scalar().is_some() {
        return scope.fill(with);
    }
    let fill = |entry: &Entry| {
        let value =
            if kind.verbatim.contains(&&*entry.key) { entry.value.clone() } else { scope.fill(&entry.value)? };
        Ok(Entry { value, ..entry.clone() })
    };
    Ok(Node::map(with.entries()?.iter().map(fill).collect::<Result<_>>()?, &with.at))
}
