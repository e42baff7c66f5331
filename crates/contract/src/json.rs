//! JSON that keeps its author's order, which `serde_json::Value` does not.

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::Value;

use crate::yaml::Node;

#[derive(Debug, Clone, Serialize)]
#[serde(untagged)]
pub enum Json {
    Plain(Value),
    List(Vec<Json>),
    Map(IndexMap<String, Json>),
}

impl Json {
    pub(crate) fn copy_of(node: Node<'_>) -> Self {
        if node.is_list() {
            Self::List(node.items().map(Self::copy_of).collect())
        } else if node.is_map() {
            node.entries()
                .map(|(key, value)| (key, Self::copy_of(value)))
                .collect()
        } else {
            Self::Plain(node.to_json())
        }
    }

    pub(crate) fn plain(value: impl Into<Value>) -> Self {
        Self::Plain(value.into())
    }

    pub(crate) fn empty_map() -> Self {
        Self::Map(IndexMap::new())
    }

    pub(crate) fn set(&mut self, key: &str, value: Self) {
        self.insert(&[], key.to_owned(), value);
    }

    /// Makes the maps on the way if they are missing.
    pub(crate) fn insert(&mut self, path: &[&str], key: String, value: Self) {
        if !matches!(self, Self::Map(_)) {
            *self = Self::empty_map();
        }
        if let Self::Map(map) = self {
            match path.split_first() {
                Some((step, rest)) => map
                    .entry((*step).to_owned())
                    .or_insert_with(Self::empty_map)
                    .insert(rest, key, value),
                None => drop(map.insert(key, value)),
            }
        }
    }
}

impl<K: Into<String>> FromIterator<(K, Self)> for Json {
    fn from_iter<I: IntoIterator<Item = (K, Self)>>(entries: I) -> Self {
        Self::Map(
            entries
                .into_iter()
                .map(|(key, value)| (key.into(), value))
                .collect(),
        )
    }
}
