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
use super::edit::Edit;
use super::repeat::repeats;
use crate::catalogue::Code;
use crate::store::Hash;

/// A stage as written, with what it inherits.
pub struct WrittenStage {
    pub node: Node,
    /// Itself, then each stage that it is `like`, with the keys of `with` that each writes.
    pub lineage: Vec<(Arc<str>, Option<Node>)>,
    /// The file that `--input` gives it, or gives a stage that it is `like`.
    pub given_file: Option<Edit>,
    /// The first recipes built. Each is shared wherever the parameters that it reads are the same.
    recipes: RwLock<Vec<Arc<Recipe>>>,
}

impl WrittenStage {
    pub fn new(node: Node, name: Arc<str>) -> Self {
        Self { lineage: vec![(name, node.get("with").cloned())], node, given_file: None, recipes: RwLock::default() }
    }

    /// The name from which its random numbers derive.
    fn stream(&self) -> &Arc<str> {
        &self.lineage[self.lineage.len() - 1].0
    }

    pub fn reads_file(&self) -> bool {
        self.node.get("uses").is_some_and(|uses| uses.as_text() == Ok("read"))
    }

    /// An edit reaches the stages that are `like` its own, as it would in the file.
    pub fn takes(&self, edit: &Edit) -> bool {
        self.takes_key(&edit.stage, &edit.path[0])
    }

    /// Whether a key of its `with` is that of `stage`: it is that stage, or it inherits the key from it.
    pub fn takes_key(&self, stage: &str, key: &str) -> bool {
        let is_written = |with: &Option<Node>| with.as_ref().is_some_and(|with| with.get(key).is_some());
        let is_given =
            |name: &str| self.given_file.as_ref().is_some_and(|file| file.stage == name && file.path == [key]);
        let decides = self.lineage.iter().find(|(name, with)| **name == *stage || is_written(with) || is_given(name));
        decides.is_some_and(|(name, _)| **name == *stage)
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
    origin: Origin,
}

/// What a run changes beside the parameters, in any stage.
pub type Changes = Arc<[(String, Node)]>;

/// What a recipe was built from, beside the stage as written.
#[derive(Clone)]
struct Origin {
    stream: Arc<str>,
    params: Scope,
    edits: Vec<Edit>,
    changes: Changes,
    seed: u64,
}

impl Recipe {
    pub(super) fn of(
        written: &WrittenStage,
        params: &Scope,
        edits: Vec<Edit>,
        changes: &Changes,
        seed: u64,
        context: &Context,
    ) -> Result<Arc<Self>> {
        /// Enough for the values of one axis of a sweep's grid.
        const KEPT: usize = 16;
        let origin = |edits: Vec<Edit>| Origin {
            stream: written.stream().clone(),
            params: params.clone(),
            edits: written.given_file.iter().cloned().chain(edits).collect(),
            changes: changes.clone(),
            seed,
        };
        if !edits.is_empty() {
            return Ok(Arc::new(Self::build(&written.node, origin(edits), context)?));
        }
        let kept = written.recipes.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(found) = kept.iter().find(|recipe| recipe.holds_for(params, changes, seed)) {
            return Ok(found.clone());
        }
        drop(kept);
        let recipe = Arc::new(Self::build(&written.node, origin(edits), context)?);
        let mut kept = written.recipes.write().unwrap_or_else(PoisonError::into_inner);
        if kept.len() < KEPT && kept.iter().all(|other| other.params != recipe.params || other.hash != recipe.hash) {
            kept.push(recipe.clone());
        }
        Ok(recipe)
    }

    fn holds_for(&self, params: &Scope, changes: &Changes, seed: u64) -> bool {
        let same = |(name, value): (&String, &Value)| params.get(name).is_some_and(|node| node.to_json() == *value);
        let sees_changes = self.kind.runs_trials && !(changes.is_empty() && self.origin.changes.is_empty());
        !sees_changes && (!self.kind.draws || self.origin.seed == seed) && self.params.iter().all(same)
    }

    /// The same stage, with other values for some keys of its `with`.
    pub fn changed(&self, changes: &[(&str, Value)], context: &Context) -> Result<Arc<Self>> {
        let mut origin = self.origin.clone();
        for (key, value) in changes {
            let value = Node::from_json(value, self.with.locate([key]));
            origin.edits.push(Edit { stage: origin.stream.to_string(), path: vec![(*key).to_owned()], value });
        }
        Self::build(&self.written, origin, context).map(Arc::new)
    }

    fn build(node: &Node, origin: Origin, context: &Context) -> Result<Self> {
        let Origin { stream, params, edits, changes, seed: pipeline_seed } = &origin;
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
            let with = Edit::apply(edits, fill(&with, kind, scope)?)?;
            repeats.push((kind.prepare)(&Setup {
                with: &with,
                scope,
                changes,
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
            "stream": kind.draws.then_some(&**stream),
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
            seed: Hash::seed_of(&(pipeline_seed, &**stream)),
            hash: Hash::of_value(&canonical),
            canonical,
            params: read.iter().filter_map(|name| Some((name.to_string(), params.get(name)?.to_json()))).collect(),
            files: opened.into_inner(),
            origin,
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
