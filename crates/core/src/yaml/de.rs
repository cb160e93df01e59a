//! Nodes to typed values, through serde, with errors in plain words.

use std::fmt;

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Visitor};

use super::node::{Content, Entry, Node, Scalar};
use crate::error::Error;

impl Node {
    /// The node as a typed value. An error gives the line and the path of keys.
    pub fn parse<T: DeserializeOwned>(&self) -> Result<T, Error> {
        T::deserialize(self).map_err(|mut mismatch| {
            mismatch.path.reverse();
            let path = mismatch.path.join(".");
            let details = mismatch.error.details_mut();
            details.problem = match (details.problem.as_str(), path.as_str()) {
                ("", "") => "invalid value".to_owned(),
                ("", path) => format!("invalid `{path}`"),
                (problem, "") => problem.to_owned(),
                (problem, path) => format!("{problem} in `{path}`"),
            };
            mismatch.error.at(&self.at)
        })
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{error}")]
pub struct Mismatch {
    /// Its problem is empty when "invalid `key`" says it best.
    error: Error,
    /// Keys from the value outwards.
    path: Vec<String>,
}

impl Mismatch {
    fn new(error: Error) -> Self {
        Self { error, path: Vec::new() }
    }

    fn value(cause: impl Into<String>, hint: impl Into<String>) -> Self {
        Self::new(Error::input("").cause(cause).hint(hint))
    }

    fn under(mut self, key: impl ToString, node: &Node) -> Self {
        self.path.push(key.to_string());
        self.error = self.error.at(&node.at);
        self
    }
}

impl de::Error for Mismatch {
    /// A model's refusal arrives as its cause, then its hint on the next line.
    fn custom<T: fmt::Display>(message: T) -> Self {
        let message = message.to_string();
        let (cause, hint) = message.split_once('\n').unwrap_or((&message, "correct the value"));
        Self::value(cause, hint)
    }

    fn invalid_type(found: de::Unexpected<'_>, expected: &dyn de::Expected) -> Self {
        Self::value(format!("found {found}, but expected {expected}"), "correct the value")
    }

    fn invalid_value(found: de::Unexpected<'_>, expected: &dyn de::Expected) -> Self {
        match found {
            de::Unexpected::Signed(value) if value < 0 => Self::value(
                format!("found {value}, but it must be zero or above"),
                "give a number that is zero or above",
            ),
            _ => Self::invalid_type(found, expected),
        }
    }

    fn unknown_variant(found: &str, known: &'static [&'static str]) -> Self {
        Self::new(Error::unknown("choice", found, known))
    }

    fn unknown_field(found: &str, known: &'static [&'static str]) -> Self {
        let error = Error::unknown("key", found, known);
        // Between braces, a comma ends a text, and its rest becomes a key.
        Self::new(if found.contains(' ') {
            error.hint("if this is part of a text, put the text in quotes")
        } else {
            error
        })
    }

    fn missing_field(key: &'static str) -> Self {
        let error = Error::input(format!("missing key `{key}`")).cause("it has no default");
        Self::new(error.hint(format!("add `{key}: …`; `talweg stages` describes each key")))
    }
}

impl Node {
    fn mismatch(&self, what: &str) -> Mismatch {
        let mut error = self.expected(what);
        error.details_mut().problem.clear();
        Mismatch::new(error)
    }

    fn map_access(&self) -> Result<Entries<'_>, Mismatch> {
        let entries = self.entries().map_err(|_| self.mismatch("`key: value` pairs"))?;
        Ok(Entries { entries: entries.iter(), current: None })
    }
}

macro_rules! same_as {
    ($target:ident: $($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
            self.$target(visitor)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for &Node {
    type Error = Mismatch;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match self.scalar() {
            Some(Scalar::Null) => visitor.visit_unit(),
            Some(Scalar::Boolean(value)) => visitor.visit_bool(value),
            Some(Scalar::Integer(value)) => visitor.visit_i64(value),
            Some(Scalar::Real(value)) => visitor.visit_f64(value),
            Some(Scalar::Text(value)) => visitor.visit_str(value),
            None if matches!(self.content, Content::List(_)) => self.deserialize_seq(visitor),
            None => self.deserialize_map(visitor),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match self.scalar() {
            Some(Scalar::Boolean(value)) => visitor.visit_bool(value),
            _ => Err(self.mismatch("`true` or `false`")),
        }
    }

    fn deserialize_i64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match self.scalar() {
            Some(Scalar::Integer(value)) => visitor.visit_i64(value),
            Some(Scalar::Real(value)) if value.fract() == 0.0 && value.abs() < 9e15 => visitor.visit_i64(value as i64),
            _ => Err(self.mismatch("a whole number")),
        }
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match self.scalar() {
            Some(Scalar::Integer(value)) => visitor.visit_f64(value as f64),
            Some(Scalar::Real(value)) => visitor.visit_f64(value),
            _ => Err(self.mismatch("a number, such as 0.5")),
        }
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        visitor.visit_str(self.as_text().map_err(|_| self.mismatch("a name or text"))?)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        if self.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Mismatch> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        visitor.visit_seq(Items(self.items().iter().enumerate()))
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Mismatch> {
        match self.items().len() {
            found if found == length => self.deserialize_seq(visitor),
            found => Err(Mismatch::value(
                format!("found {found} value{}, but {length} are needed", if found == 1 { "" } else { "s" }),
                format!("write a list of {length} values in brackets"),
            )),
        }
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        visitor.visit_map(self.map_access()?)
    }

    fn deserialize_struct<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, Mismatch> {
        self.deserialize_map(visitor)
    }

    /// A choice is a bare name, or a map whose one key is the name.
    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, known: &[&str], visitor: V) -> Result<V::Value, Mismatch> {
        match &self.content {
            Content::Plain(name) | Content::Quoted(name) => visitor.visit_enum(StrDeserializer::new(name)),
            Content::Map(entries) if entries.len() == 1 => {
                visitor.visit_enum(de::value::MapAccessDeserializer::new(self.map_access()?))
            }
            _ => Err(self.mismatch(&format!("exactly one of {}", crate::error::quoted(known)))),
        }
    }

    same_as!(deserialize_i64: deserialize_i8 deserialize_i16 deserialize_i32);
    same_as!(deserialize_i64: deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64);
    same_as!(deserialize_f64: deserialize_f32);
    same_as!(deserialize_str: deserialize_string deserialize_char deserialize_identifier);
    serde::forward_to_deserialize_any!(bytes byte_buf unit unit_struct ignored_any);
}

struct Items<'a>(std::iter::Enumerate<std::slice::Iter<'a, Node>>);

impl<'de> de::SeqAccess<'de> for Items<'_> {
    type Error = Mismatch;

    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>, Mismatch> {
        self.0.next().map(|(index, item)| seed.deserialize(item).map_err(|error| error.under(index, item))).transpose()
    }
}

struct Entries<'a> {
    entries: std::slice::Iter<'a, Entry>,
    current: Option<&'a Entry>,
}

impl<'de> de::MapAccess<'de> for Entries<'_> {
    type Error = Mismatch;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, Mismatch> {
        self.current = self.entries.next();
        let Some(entry) = self.current else { return Ok(None) };
        let key = seed.deserialize(StrDeserializer::<Mismatch>::new(&entry.key));
        key.map(Some).map_err(|mismatch| Mismatch::new(mismatch.error.at(&entry.at)))
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Mismatch> {
        let entry = self.current.expect("serde asks for a key before its value");
        seed.deserialize(&entry.value).map_err(|error| error.under(&entry.key, &entry.value))
    }
}
