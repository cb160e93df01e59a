//! Parameters, and the filling in of `$name` and `${name}`.

use std::sync::{Arc, Mutex, PoisonError};

use indexmap::{IndexMap, IndexSet};

use super::node::{Content, Entry, Node, too_large};
use crate::error::{Error, Result};
use crate::files::Location;

const MAX_TEXT_BYTES: usize = 1 << 20;

/// Parameters by name. Their values are literal: one parameter cannot refer to another.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    values: IndexMap<Arc<str>, Node>,
    /// The names looked up since `watched`. Copies of the scope share them.
    read: Option<Arc<Mutex<IndexSet<Arc<str>>>>>,
}

impl Scope {
    pub fn of(params: &Node) -> Result<Self> {
        let entries = params.entries()?;
        if let Some(entry) = entries.iter().find(|entry| !is_name(&entry.key)) {
            return Err(Error::input(format!("`{}` cannot name a parameter", entry.key))
                .cause("a name holds letters, digits and `_`, and does not start with a digit")
                .hint("rename it")
                .at(&entry.at));
        }
        Ok(Self { values: entries.iter().map(|entry| (entry.key.clone(), entry.value.clone())).collect(), read: None })
    }

    /// A copy that notes which parameters are looked up.
    pub fn watched(&self) -> Self {
        Self { values: self.values.clone(), read: Some(Arc::default()) }
    }

    pub fn names_read(&self) -> IndexSet<Arc<str>> {
        self.read.as_ref().map(|read| read.lock().unwrap_or_else(PoisonError::into_inner).clone()).unwrap_or_default()
    }

    /// A parameter's value, without counting as a look-up.
    pub fn get(&self, name: &str) -> Option<&Node> {
        self.values.get(name)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Node)> {
        self.values.iter().map(|(name, node)| (&**name, node))
    }

    pub fn insert(&mut self, name: &str, value: Node) {
        self.values.insert(name.into(), value);
    }

    /// As `fill`, but the `shadowed` names do not count as read, since their values are no longer the pipeline's.
    pub fn fill_shadowed(&self, node: &Node, shadowed: &[&str]) -> Result<Node> {
        let own = self.watched();
        let filled = own.fill(node);
        for name in own.names_read().iter().filter(|name| !shadowed.contains(&&***name)) {
            self.lookup(name)?;
        }
        filled
    }

    /// Adds the other's parameters, which win where both have one.
    pub fn extend(&mut self, other: &Self) {
        self.values.extend(other.values.iter().map(|(name, node)| (name.clone(), node.clone())));
        self.read = other.read.clone().or(self.read.take());
    }

    /// Adds those of the other's parameters that this one lacks.
    pub fn add_missing(&mut self, other: &Self) {
        for (name, node) in &other.values {
            self.values.entry(name.clone()).or_insert_with(|| node.clone());
        }
    }

    /// A parameter, or an element of one: `thresholds_m3.0`.
    pub fn lookup(&self, path: &str) -> Result<&Node> {
        let mut keys = path.split('.');
        let name = keys.next().unwrap_or_default();
        let found = self.values.get_key_value(name);
        let (name, root) = found.ok_or_else(|| Error::unknown("parameter", name, self.values.keys()))?;
        if let Some(read) = &self.read {
            read.lock().unwrap_or_else(PoisonError::into_inner).insert(name.clone());
        }
        keys.try_fold(root, |node, key| node.get(key).ok_or_else(|| no_element(path, node, key)))
    }

    /// Replaces a parameter, or an element of one, which must exist.
    pub fn set(&mut self, path: &str, value: Node) -> Result<()> {
        self.lookup(path)?;
        let keys: Vec<&str> = path.split('.').collect();
        let changed = replaced(&self.values[keys[0]], &keys[1..], value);
        self.insert(keys[0], changed);
        Ok(())
    }

    /// A copy of `node` in which a value `$name` has become that parameter, with its type, and
    /// `${name}` inside text has become its text. `$$name` and `$${` stand for themselves, less one `$`.
    pub fn fill(&self, node: &Node) -> Result<Node> {
        match &node.content {
            Content::Plain(text) | Content::Quoted(text) => {
                self.fill_text(node, text).map_err(|error| error.at(&node.at))
            }
            Content::List(items) => {
                Node::list(items.iter().map(|item| self.fill(item)).collect::<Result<_>>()?, &node.at).within_limits()
            }
            Content::Map(entries) => {
                let fill = |entry: &Entry| Ok(Entry { value: self.fill(&entry.value)?, ..entry.clone() });
                Node::map(entries.iter().map(fill).collect::<Result<_>>()?, &node.at).within_limits()
            }
        }
    }

    fn fill_text(&self, node: &Node, text: &str) -> Result<Node> {
        if let Some(path) = text.strip_prefix('$').filter(|path| is_path(path)) {
            return self.lookup(path).cloned();
        }
        if text.strip_prefix("$$").is_some_and(is_path) {
            return Ok(Node::text(&text[1..], &node.at));
        }
        if !text.contains("${") {
            return Ok(node.clone());
        }
        let mut filled = String::new();
        let mut rest = text;
        while let Some((before, after)) = rest.split_once("${") {
            let length = after.find(|c: char| !(is_name_char(c) || c == '.')).unwrap_or(after.len());
            let (path, tail) = after.split_at(length);
            filled += before;
            rest = after;
            if before.ends_with('$') {
                filled += "{";
            } else if let Some(tail) = tail.strip_prefix('}').filter(|_| is_path(path)) {
                let escaped = |mut error: Error| {
                    error.details_mut().hint.iter_mut().for_each(|hint| *hint += " (`$${` stands for `${` itself)");
                    error
                };
                write_out(self.lookup(path).map_err(escaped)?, &mut filled);
                rest = tail;
            } else {
                filled += "${";
            }
            if filled.len() > MAX_TEXT_BYTES {
                return Err(too_large(format!("a text is longer than {} MB", MAX_TEXT_BYTES >> 20), &node.at));
            }
        }
        Ok(Node::text(&(filled + rest), &node.at))
    }
}

fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_numeric()) && text.chars().all(is_name_char)
}

fn is_path(text: &str) -> bool {
    text.split('.').next().is_some_and(is_name)
        && text.split('.').all(|key| !key.is_empty() && key.chars().all(is_name_char))
}

fn write_out(node: &Node, text: &mut String) {
    match &node.content {
        Content::Plain(value) | Content::Quoted(value) => *text += value,
        Content::List(items) => {
            for (index, item) in items.iter().enumerate() {
                *text += if index == 0 { "" } else { ", " };
                write_out(item, text);
            }
        }
        Content::Map(_) => *text += &node.to_json().to_string(),
    }
}

fn no_element(path: &str, parent: &Node, key: &str) -> Error {
    let error = Error::input(format!("there is no parameter `{path}`"));
    match &parent.content {
        Content::Map(entries) => {
            Error::unknown("key", key, entries.iter().map(|entry| &entry.key)).within(format!("`{path}`"))
        }
        Content::List(items) => error
            .cause(format!("the list has {} elements, and they are counted from 0", items.len()))
            .hint("use an index inside the list, or give the whole list"),
        _ => error.cause("the parameter is a single value, with no elements").hint(format!("leave out `.{key}`")),
    }
}

/// `node` with the value at `keys` replaced. Each level takes on the new value's flag, since an
/// error about the whole list, such as its order, comes from that flag too.
fn replaced(node: &Node, keys: &[&str], value: Node) -> Node {
    let Some((key, deeper)) = keys.split_first() else { return value };
    let at = Location { flag: value.at.flag.clone().or(node.at.flag.clone()), ..node.at.clone() };
    match &node.content {
        Content::List(items) => {
            let mut items = items.to_vec();
            if let Some(item) = key.parse().ok().and_then(|index: usize| items.get_mut(index)) {
                *item = replaced(item, deeper, value);
            }
            Node::list(items, &at)
        }
        Content::Map(entries) => {
            let mut entries = entries.to_vec();
            if let Some(entry) = entries.iter_mut().find(|entry| &*entry.key == *key) {
                entry.value = replaced(&entry.value, deeper, value);
            }
            Node::map(entries, &at)
        }
        _ => value,
    }
}
