//! A value that may be written in order, as a list, or by name, as a map.

use std::fmt;
use std::marker::PhantomData;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer, SeqDeserializer};
use serde::de::{self, IntoDeserializer, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

/// serde's own untagged enums lose the line and the cause of an error inside them.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[serde(untagged)]
pub enum ListOrMap<Item, Value = Item> {
    List(Vec<Item>),
    Map(IndexMap<String, Value>),
}

struct Forms<Item, Value>(PhantomData<(Item, Value)>);

impl<'de, Item: Deserialize<'de>, Value: Deserialize<'de>> Visitor<'de> for Forms<Item, Value> {
    type Value = ListOrMap<Item, Value>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list, or `name: value` pairs")
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<Self::Value, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(items)).map(ListOrMap::List)
    }

    fn visit_map<A: de::MapAccess<'de>>(self, entries: A) -> Result<Self::Value, A::Error> {
        IndexMap::deserialize(MapAccessDeserializer::new(entries)).map(ListOrMap::Map)
    }

    // A single value counts as a list of one, as everywhere in a pipeline.
    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Self::Value, E> {
        Ok(ListOrMap::List(vec![Item::deserialize(value.into_deserializer())?]))
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Self::Value, E> {
        self.visit_f64(value as f64)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        let item = Item::deserialize(SeqDeserializer::<_, E>::new(std::iter::once(text)));
        Ok(ListOrMap::List(vec![item.map_err(|_| E::invalid_type(de::Unexpected::Str(text), &self))?]))
    }
}

impl<'de, Item: Deserialize<'de>, Value: Deserialize<'de>> Deserialize<'de> for ListOrMap<Item, Value> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Forms(PhantomData))
    }
}
