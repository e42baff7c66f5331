//! A file's tree in a form that can be changed, in which each node still knows where it was written.
//!
//! An alias shares its anchor's node, until one of the two is changed.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::Value;

use super::{Data, Entry, File, Kind, Node, NodeId};
use crate::diagnostic::{Source, Span};

#[derive(Clone)]
pub(crate) struct Tree {
    pub content: Content,
    place: Place,
}

#[derive(Clone)]
pub(crate) enum Content {
    /// `value` is `None` for a string.
    Scalar {
        text: String,
        value: Option<Value>,
    },
    List(Vec<Rc<Tree>>),
    Map(IndexMap<String, Member>),
}

#[derive(Clone)]
pub(crate) struct Member {
    key: Place,
    pub value: Rc<Tree>,
}

#[derive(Clone)]
struct Place {
    source: Arc<Source>,
    range: Range<usize>,
}

/// One step from a node to a child.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Step {
    Key(String),
    Index(usize),
}

/// The trees that were made so far, by their nodes.
#[derive(Default)]
pub(crate) struct Trees(HashMap<NodeId, Rc<Tree>>);

impl Trees {
    pub fn of(&mut self, node: Node<'_>) -> Rc<Tree> {
        if let Some(known) = self.0.get(&node.id()) {
            return Rc::clone(known);
        }
        let content = match &node.data().kind {
            Kind::Scalar { text, value } => Content::Scalar {
                text: text.clone(),
                value: value.clone(),
            },
            Kind::List(_) => Content::List(node.items().map(|item| self.of(item)).collect()),
            Kind::Map(entries) => {
                let member = |(name, entry): (&String, &Entry)| {
                    let key = Place::of(node.at(entry.key));
                    let value = self.of(node.at(entry.value));
                    (name.clone(), Member { key, value })
                };
                Content::Map(entries.iter().map(member).collect())
            }
        };
        let place = Place::of(node);
        let tree = Rc::new(Tree { content, place });
        self.0.insert(node.id(), Rc::clone(&tree));
        tree
    }
}

impl Place {
    fn of(node: Node<'_>) -> Self {
        Self {
            source: Arc::clone(node.source()),
            range: node.data().range.clone(),
        }
    }
}

impl Tree {
    pub fn span(&self) -> Span {
        Span::new(&self.place.source, self.place.range.clone())
    }

    pub fn children(&self) -> Vec<&Rc<Self>> {
        match &self.content {
            Content::Scalar { .. } => Vec::new(),
            Content::List(items) => items.iter().collect(),
            Content::Map(members) => members.values().map(|member| &member.value).collect(),
        }
    }

    pub fn at<'t>(self: &'t Rc<Self>, path: &[Step]) -> Option<&'t Rc<Self>> {
        path.iter()
            .try_fold(self, |tree, step| match (&tree.content, step) {
                (Content::Map(members), Step::Key(key)) => Some(&members.get(key)?.value),
                (Content::List(items), Step::Index(index)) => items.get(*index),
                _ => None,
            })
    }

    /// The nodes on the way are no longer shared afterwards.
    pub fn at_mut<'t>(tree: &'t mut Rc<Self>, path: &[Step]) -> Option<&'t mut Rc<Self>> {
        path.iter().try_fold(tree, |tree, step| {
            match (&mut Rc::make_mut(tree).content, step) {
                (Content::Map(members), Step::Key(key)) => Some(&mut members.get_mut(key)?.value),
                (Content::List(items), Step::Index(index)) => items.get_mut(*index),
                _ => None,
            }
        })
    }

    /// A copy that shares nothing, as if it had been written out where it is put.
    pub fn duplicate(&self) -> Rc<Self> {
        let mut copy = self.clone();
        match &mut copy.content {
            Content::Scalar { .. } => {}
            Content::List(items) => items.iter_mut().for_each(|own| *own = own.duplicate()),
            Content::Map(members) => {
                let values = members.values_mut().map(|member| &mut member.value);
                values.for_each(|own| *own = own.duplicate());
            }
        }
        Rc::new(copy)
    }

    pub fn to_json(&self) -> Value {
        match &self.content {
            Content::Scalar { text, value } => {
                value.clone().unwrap_or_else(|| text.as_str().into())
            }
            Content::List(items) => items.iter().map(|item| item.to_json()).collect(),
            Content::Map(members) => members
                .iter()
                .map(|(key, member)| (key, member.value.to_json()))
                .collect(),
        }
    }

    /// It takes the place of the file that has this source.
    pub fn to_file(self: &Rc<Self>, source: &Arc<Source>) -> File {
        let mut flattening = Flattening {
            source,
            nodes: Vec::new(),
            indexes: HashMap::new(),
        };
        let root = flattening.add(self, None, None);
        File {
            source: Arc::clone(source),
            nodes: flattening.nodes,
            root,
        }
    }
}

struct Flattening<'s> {
    source: &'s Arc<Source>,
    nodes: Vec<Data>,
    indexes: HashMap<*const Tree, usize>,
}

impl Flattening<'_> {
    /// A shared node belongs where it comes first, as an anchor does.
    fn add(&mut self, tree: &Rc<Tree>, parent: Option<usize>, key: Option<usize>) -> usize {
        if let Some(index) = self.indexes.get(&Rc::as_ptr(tree)) {
            return *index;
        }
        let index = self.push(Kind::List(Vec::new()), &tree.place, parent, key);
        self.indexes.insert(Rc::as_ptr(tree), index);
        self.nodes[index].kind = match &tree.content {
            Content::Scalar { text, value } => Kind::Scalar {
                text: text.clone(),
                value: value.clone(),
            },
            Content::List(items) => {
                let added = items.iter().map(|item| self.add(item, Some(index), None));
                Kind::List(added.collect())
            }
            Content::Map(members) => {
                let entry = |(name, member): (&String, &Member)| {
                    let text = name.clone();
                    let key =
                        self.push(Kind::Scalar { text, value: None }, &member.key, None, None);
                    let value = self.add(&member.value, Some(index), Some(key));
                    (name.clone(), Entry { key, value })
                };
                Kind::Map(members.iter().map(entry).collect())
            }
        };
        index
    }

    fn push(
        &mut self,
        kind: Kind,
        place: &Place,
        parent: Option<usize>,
        key: Option<usize>,
    ) -> usize {
        let is_foreign = !Arc::ptr_eq(&place.source, self.source);
        self.nodes.push(Data {
            kind,
            range: place.range.clone(),
            parent,
            key,
            written_in: is_foreign.then(|| Arc::clone(&place.source)),
        });
        self.nodes.len() - 1
    }
}
