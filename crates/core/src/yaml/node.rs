//! A value, and the line on which it was written.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::files::Location;

/// Limits on a document with its aliases and parameters written out.
const MAX_VALUES: usize = 1_000_000;
pub(super) const MAX_DEPTH: usize = 64;

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: Arc<str>,
    pub at: Location,
    pub value: Node,
}

#[derive(Clone, Debug)]
pub enum Content {
    /// Unquoted. What it means depends on what is asked for: `2020` can name a column.
    Plain(Arc<str>),
    Quoted(Arc<str>),
    List(Arc<[Node]>),
    Map(Arc<[Entry]>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scalar<'a> {
    Null,
    Boolean(bool),
    Integer(i64),
    Real(f64),
    Text(&'a str),
}

impl<'a> Scalar<'a> {
    /// YAML 1.2: `no` and `on` are text.
    fn of_plain(text: &'a str) -> Self {
        match text {
            "" | "~" | "null" | "Null" | "NULL" => Self::Null,
            "true" | "True" | "TRUE" => Self::Boolean(true),
            "false" | "False" | "FALSE" => Self::Boolean(false),
            _ => match (text.parse(), text.parse::<f64>()) {
                (Ok(whole), _) => Self::Integer(whole),
                (_, Ok(real)) if real.is_finite() => Self::Real(real),
                _ => Self::Text(text),
            },
        }
    }
}

/// Cloning shares the content.
#[derive(Clone, Debug)]
pub struct Node {
    pub content: Content,
    pub at: Location,
    /// The count of values and the depth, with all sharing written out. Text counts by its length.
    extent: (usize, usize),
}

impl Node {
    pub fn plain(text: &str, at: &Location) -> Self {
        Self { content: Content::Plain(text.into()), at: at.clone(), extent: (1 + text.len() / 32, 0) }
    }

    pub fn text(text: &str, at: &Location) -> Self {
        Self { content: Content::Quoted(text.into()), at: at.clone(), extent: (1 + text.len() / 32, 0) }
    }

    pub fn list(items: Vec<Node>, at: &Location) -> Self {
        let extent = extent(items.iter());
        Self { content: Content::List(items.into()), at: at.clone(), extent }
    }

    pub fn map(entries: Vec<Entry>, at: &Location) -> Self {
        let extent = extent(entries.iter().map(|entry| &entry.value));
        Self { content: Content::Map(entries.into()), at: at.clone(), extent }
    }

    pub(super) fn within_limits(self) -> Result<Self> {
        let cause = match self.extent {
            (values, _) if values > MAX_VALUES => format!("written out in full it has over {MAX_VALUES} values"),
            (_, depth) if depth > MAX_DEPTH => format!("it is nested over {MAX_DEPTH} levels deep"),
            _ => return Ok(self),
        };
        Err(too_large(cause, &self.at))
    }

    pub fn scalar(&self) -> Option<Scalar<'_>> {
        match &self.content {
            Content::Plain(text) => Some(Scalar::of_plain(text)),
            Content::Quoted(text) => Some(Scalar::Text(text)),
            Content::List(_) | Content::Map(_) => None,
        }
    }

    pub fn is_null(&self) -> bool {
        self.scalar() == Some(Scalar::Null)
    }

    /// A single value as it is written.
    pub fn as_text(&self) -> Result<&str> {
        match &self.content {
            Content::Plain(text) | Content::Quoted(text) if !self.is_null() => Ok(text),
            _ => Err(self.expected("a name or text")),
        }
    }

    /// A key with nothing after it counts as an empty map.
    pub fn entries(&self) -> Result<&[Entry]> {
        match &self.content {
            Content::Map(entries) => Ok(entries),
            _ if self.is_null() => Ok(&[]),
            _ => Err(self.expected("`key: value` pairs")),
        }
    }

    /// The entries under a key, which may be absent.
    pub fn entries_of(&self, key: &str) -> Result<&[Entry]> {
        self.get(key).map_or(Ok(&[]), |found| found.entries().map_err(|error| error.within(format!("`{key}`"))))
    }

    /// A single value counts as a list of one.
    pub fn items(&self) -> &[Node] {
        match &self.content {
            Content::List(items) => items,
            _ if self.is_null() => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// The entries, after checking that each key is one of `known`.
    pub fn only_keys(&self, known: &[&str]) -> Result<&[Entry]> {
        let entries = self.entries()?;
        match entries.iter().find(|entry| !known.contains(&&*entry.key)) {
            Some(entry) => Err(Error::unknown("key", &entry.key, known).at(&entry.at)),
            None => Ok(entries),
        }
    }

    /// A map's value, or a list's element by its index.
    pub fn get(&self, key: &str) -> Option<&Node> {
        match &self.content {
            Content::Map(entries) => entries.iter().find(|entry| &*entry.key == key).map(|entry| &entry.value),
            Content::List(items) => items.get(key.parse::<usize>().ok()?),
            _ => None,
        }
    }

    pub fn without(&self, key: &str) -> Self {
        match &self.content {
            Content::Map(entries) => {
                Self::map(entries.iter().filter(|entry| &*entry.key != key).cloned().collect(), &self.at)
            }
            _ => self.clone(),
        }
    }

    /// This map, with `entries` added or put in place of those of the same key.
    pub fn overlaid(&self, entries: &[Entry], at: &Location) -> Result<Self> {
        let kept = self.entries()?.iter().filter(|old| entries.iter().all(|new| new.key != old.key));
        Ok(Self::map(kept.chain(entries).cloned().collect(), at))
    }

    /// A copy with `value` at the end of a path of keys and indices. Missing maps are made on the way.
    pub fn edited(&self, path: &[String], value: &Self) -> Result<Self> {
        let Some((key, rest)) = path.split_first() else { return Ok(value.clone()) };
        if let Content::List(items) = &self.content {
            let Some(index) = key.parse().ok().filter(|&index: &usize| index < items.len()) else {
                let error =
                    Error::input(format!("there is no element `{key}`")).cause(format!("the list has {}", items.len()));
                return Err(error.hint("count the elements from 0").at(&value.at));
            };
            let mut items = items.to_vec();
            items[index] = items[index].edited(rest, value)?;
            return Ok(Self::list(items, &self.at));
        }
        let mut entries = self
            .entries()
            .map_err(|_| {
                let error =
                    Error::input(format!("there is no element `{key}`")).cause(format!("found {}", self.describe()));
                error.hint("give the whole value").at(&value.at)
            })?
            .to_vec();
        match entries.iter_mut().find(|entry| *entry.key == **key) {
            Some(entry) => entry.value = entry.value.edited(rest, value)?,
            None => {
                let value = Self::plain("", &value.at).edited(rest, value)?;
                entries.push(Entry { key: key.as_str().into(), at: value.at.clone(), value });
            }
        }
        Ok(Self::map(entries, &self.at))
    }

    /// The location of the deepest value that exists along `path`.
    pub fn locate<S: AsRef<str>>(&self, path: impl IntoIterator<Item = S>) -> &Location {
        let mut node = self;
        for key in path {
            let Some(next) = node.get(key.as_ref()) else { break };
            node = next;
        }
        &node.at
    }

    /// Where a text is first written as a value.
    pub fn find_text(&self, text: &str) -> Option<&Location> {
        match &self.content {
            Content::Plain(found) | Content::Quoted(found) => (**found == *text).then_some(&self.at),
            Content::List(items) => items.iter().find_map(|item| item.find_text(text)),
            Content::Map(entries) => entries.iter().find_map(|entry| entry.value.find_text(text)),
        }
    }

    pub fn to_json(&self) -> serde_json::Value {
        match (&self.content, self.scalar()) {
            (Content::List(items), _) => items.iter().map(Self::to_json).collect(),
            (Content::Map(entries), _) => {
                entries.iter().map(|entry| (entry.key.to_string(), entry.value.to_json())).collect()
            }
            (_, Some(Scalar::Boolean(value))) => value.into(),
            (_, Some(Scalar::Integer(value))) => value.into(),
            (_, Some(Scalar::Real(value))) => value.into(),
            (_, Some(Scalar::Text(value))) => value.into(),
            _ => serde_json::Value::Null,
        }
    }

    pub fn from_json(value: &serde_json::Value, at: &Location) -> Self {
        use serde_json::Value;
        match value {
            Value::String(text) => Self::text(text, at),
            Value::Array(items) => Self::list(items.iter().map(|item| Self::from_json(item, at)).collect(), at),
            Value::Object(entries) => {
                let entry = |(key, value): (&String, &Value)| Entry {
                    key: key.as_str().into(),
                    at: at.clone(),
                    value: Self::from_json(value, at),
                };
                Self::map(entries.iter().map(entry).collect(), at)
            }
            other => Self::plain(&other.to_string(), at),
        }
    }

    /// For a message: "a list", or the value itself.
    pub(super) fn describe(&self) -> String {
        match &self.content {
            _ if self.is_null() => "nothing".to_owned(),
            Content::Plain(text) => format!("`{}`", text.chars().take(60).collect::<String>()),
            Content::Quoted(text) => format!("the text \"{}\"", text.chars().take(60).collect::<String>()),
            Content::List(_) => "a list".to_owned(),
            Content::Map(_) => "`key: value` pairs".to_owned(),
        }
    }

    pub(super) fn expected(&self, what: &str) -> Error {
        Error::input("a value has the wrong form")
            .cause(format!("found {}, but expected {what}", self.describe()))
            .hint(format!("write {what} here"))
            .at(&self.at)
    }
}

fn extent<'a>(children: impl Iterator<Item = &'a Node>) -> (usize, usize) {
    children.fold((1, 1), |(values, depth), child| (values + child.extent.0, depth.max(child.extent.1 + 1)))
}

pub(super) fn too_large(cause: String, at: &Location) -> Error {
    Error::input("the YAML is too large").cause(cause).hint("simplify it, and keep tables of data in CSV files").at(at)
}
