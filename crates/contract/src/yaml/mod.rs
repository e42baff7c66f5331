//! A YAML or JSON file as a tree whose nodes know their place.

mod decode;
mod json;
mod parse;
mod scalar;
mod tree;

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::Value;

pub use decode::read_from_disk;
pub(crate) use decode::{ReadError, read_text};
pub(crate) use parse::{MOST_DEPTH, parse};
pub(crate) use tree::{Content, Step, Tree, Trees};

use crate::diagnostic::{Source, Span};

pub(crate) struct File {
    pub source: Arc<Source>,
    /// An alias shares its anchor's node, so this is a graph without cycles.
    nodes: Vec<Data>,
    root: usize,
}

struct Data {
    kind: Kind,
    range: Range<usize>,
    parent: Option<usize>,
    /// The key that this node is the value of.
    key: Option<usize>,
    /// Set for a node that an overlay has put here from another file.
    written_in: Option<Arc<Source>>,
}

enum Kind {
    /// `value` is `None` for a string.
    Scalar {
        text: String,
        value: Option<Value>,
    },
    List(Vec<usize>),
    Map(IndexMap<String, Entry>),
}

#[derive(Clone, Copy)]
struct Entry {
    key: usize,
    value: usize,
}

impl File {
    pub fn root(&self) -> Node<'_> {
        Node {
            file: self,
            index: self.root,
        }
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        (0..self.nodes.len()).map(|index| Node { file: self, index })
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    pub file: &'a File,
    index: usize,
}

/// A node's identity, across files.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(*const File, usize);

impl<'a> Node<'a> {
    pub fn id(self) -> NodeId {
        NodeId(self.file, self.index)
    }

    pub fn is_in_file_of(self, other: Node<'_>) -> bool {
        std::ptr::eq(self.file, other.file)
    }

    pub fn span(self) -> Span {
        Span::new(self.source(), self.data().range.clone())
    }

    /// The file that it was written in.
    pub fn source(self) -> &'a Arc<Source> {
        self.data().written_in.as_ref().unwrap_or(&self.file.source)
    }

    /// The key that leads here, which is a shorter thing to point at than a whole block.
    pub fn key_span(self) -> Span {
        self.data().key.map_or(self, |key| self.at(key)).span()
    }

    pub fn get(self, key: &str) -> Option<Self> {
        match &self.data().kind {
            Kind::Map(entries) => entries.get(key).map(|entry| self.at(entry.value)),
            _ => None,
        }
    }

    /// Empty unless this is a map.
    pub fn entries(self) -> impl Iterator<Item = (&'a str, Self)> {
        let entries = match &self.data().kind {
            Kind::Map(entries) => Some(entries),
            _ => None,
        };
        entries
            .into_iter()
            .flatten()
            .map(move |(key, entry)| (key.as_str(), self.at(entry.value)))
    }

    /// Empty unless this is a list.
    pub fn items(self) -> impl Iterator<Item = Self> {
        let items = match &self.data().kind {
            Kind::List(items) => items.as_slice(),
            _ => &[],
        };
        items.iter().map(move |item| self.at(*item))
    }

    pub fn is_map(self) -> bool {
        matches!(self.data().kind, Kind::Map(_))
    }

    pub fn is_list(self) -> bool {
        matches!(self.data().kind, Kind::List(_))
    }

    pub fn is_null(self) -> bool {
        self.typed() == Some(&Value::Null)
    }

    pub fn as_bool(self) -> Option<bool> {
        self.typed()?.as_bool()
    }

    /// Any scalar but null, as it was written: `version: 1.10` gives "1.10".
    pub fn text(self) -> Option<&'a str> {
        match &self.data().kind {
            Kind::Scalar { text, .. } if !self.is_null() => Some(text),
            _ => None,
        }
    }

    pub fn text_of(self, key: &str) -> Option<&'a str> {
        self.get(key)?.text()
    }

    pub fn to_json(self) -> Value {
        match &self.data().kind {
            Kind::Scalar { text, value } => value.clone().unwrap_or_else(|| text.as_str().into()),
            Kind::List(_) => self.items().map(Self::to_json).collect(),
            Kind::Map(_) => self
                .entries()
                .map(|(key, value)| (key, value.to_json()))
                .collect(),
        }
    }

    pub fn parent(self) -> Option<Self> {
        self.data().parent.map(|parent| self.at(parent))
    }

    /// This node, then each one around it.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    /// The keys and indexes from the file's root to here, each with the node that it leads to.
    pub fn trail(self) -> Vec<(String, Self)> {
        let step = |node: Self| match node.data().key {
            Some(key) => Some((node.at(key).text().unwrap_or("null").to_owned(), node)),
            None => Some((
                node.parent()?
                    .items()
                    .position(|item| item.index == node.index)?
                    .to_string(),
                node,
            )),
        };
        let mut trail: Vec<_> = self.ancestors().filter_map(step).collect();
        trail.reverse();
        trail
    }

    fn typed(self) -> Option<&'a Value> {
        match &self.data().kind {
            Kind::Scalar { value, .. } => value.as_ref(),
            _ => None,
        }
    }

    fn data(self) -> &'a Data {
        &self.file.nodes[self.index]
    }

    fn at(self, index: usize) -> Self {
        Self {
            file: self.file,
            index,
        }
    }
}
