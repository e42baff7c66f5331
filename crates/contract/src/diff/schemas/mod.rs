//! Compares schemas. Each pair of them is a node with its own findings and edges to the pairs
//! inside it, so that recursion ends and a shared schema is compared once.

mod alternatives;
mod limits;
mod matching;
mod members;
mod overlap;
mod regions;
mod unions;
mod values;

use std::collections::{HashMap, HashSet, VecDeque};
use std::rc::Rc;

use sestina_table::{Direction, Types};

use super::Both;
use super::changes::Side;
use super::kinds::{self, Kind};
use crate::{Contract, SchemaId, SchemaSet, Span, View};

/// The schemas that judge one value on each side, as far as it has one of these types.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Pair {
    ids: Both<Vec<SchemaId>>,
    direction: Direction,
    types: Types,
    /// Only there does a schema's `xml` count.
    in_xml: bool,
}

impl Pair {
    fn inner(&self, ids: Both<Vec<SchemaId>>) -> Self {
        Self {
            ids,
            types: Types::ALL,
            ..*self
        }
    }
}

struct Finding<'c> {
    kind: Kind,
    detail: String,
    /// The field that it is about, as `.name`. Empty for the value itself.
    step: String,
    at: Option<(&'c Span, Side)>,
}

#[derive(Default)]
struct Node<'c> {
    /// The name that both contracts know this schema by, or its new one.
    name: Option<String>,
    at: Option<(&'c Span, Side)>,
    findings: Vec<Finding<'c>>,
    edges: Vec<(String, Pair)>,
}

impl<'c> Node<'c> {
    fn find(&mut self, kind: Kind, detail: String) {
        self.findings.push(Finding {
            kind,
            detail,
            step: String::new(),
            at: None,
        });
    }
}

pub(super) struct Graph<'c> {
    sets: Both<&'c SchemaSet>,
    declared_names: Both<HashSet<String>>,
    /// `None` while the node is being built.
    nodes: HashMap<Pair, Option<Rc<Node<'c>>>>,
    /// The pairs with no finding at any depth.
    unchanged: HashSet<Pair>,
    regions: regions::Regions<'c>,
}

impl<'c> Graph<'c> {
    pub fn new(old: &'c Contract, new: &'c Contract) -> Self {
        let sets = Both {
            old: &old.schemas,
            new: &new.schemas,
        };
        let declared_names = sets.map(|set| {
            set.ids()
                .map(|id| &set[id].name)
                .filter(|name| name.declared)
                .map(|name| name.text())
                .collect()
        });
        Self {
            sets,
            declared_names,
            nodes: HashMap::new(),
            unchanged: HashSet::new(),
            regions: Default::default(),
        }
    }

    /// Whether any finding at any depth is of a kind that `matters`.
    fn finds(&mut self, root: Pair, matters: impl Fn(Kind) -> bool) -> bool {
        let mut seen = HashSet::new();
        let mut is_unchanged = true;
        let mut pending = VecDeque::from([root]);
        while let Some(pair) = pending.pop_front() {
            if self.unchanged.contains(&pair) || !seen.insert(pair.clone()) {
                continue;
            }
            // A union that holds itself asks about itself while it is built. Its other branches
            // decide.
            let Some(node) = self.node(&pair) else {
                is_unchanged = false;
                continue;
            };
            if node.findings.iter().any(|finding| matters(finding.kind)) {
                return true;
            }
            is_unchanged &= node.findings.is_empty();
            pending.extend(node.edges.iter().map(|(_, inner)| inner.clone()));
        }
        if is_unchanged {
            self.unchanged.extend(seen);
        }
        false
    }

    fn is_equivalent(&mut self, pair: Pair) -> bool {
        !self.finds(pair, |kind| !kind.is_cosmetic())
    }

    fn node(&mut self, pair: &Pair) -> Option<Rc<Node<'c>>> {
        if let Some(known) = self.nodes.get(pair) {
            return known.clone();
        }
        self.nodes.insert(pair.clone(), None);
        let node = Some(Rc::new(self.build(pair)));
        self.nodes.insert(pair.clone(), node.clone());
        node
    }

    fn views(&self, ids: &Both<Vec<SchemaId>>) -> Both<View<'c>> {
        self.sets.zip(ids.as_ref()).map(|(set, ids)| set.view(ids))
    }

    fn position(&self, ids: &Both<Vec<SchemaId>>) -> Option<(&'c Span, Side)> {
        let spans = self
            .sets
            .zip(ids.as_ref())
            .map(|(set, ids)| ids.last().map(|id| &set[*id].span));
        spans
            .new
            .map(|span| (span, Side::New))
            .or(spans.old.map(|span| (span, Side::Old)))
    }

    fn build(&mut self, pair: &Pair) -> Node<'c> {
        let views = self.views(&pair.ids);
        let mut node = Node {
            at: self.position(&pair.ids),
            ..Node::default()
        };
        self.annotations(&views, &mut node);
        let layouts = views
            .as_ref()
            .map(|view| view.find(|schema| schema.xml.as_ref()));
        if pair.in_xml && layouts.differ() {
            node.find(
                kinds::ENCODING_CHANGED,
                format!("xml: {}", layouts.map(limits::shown).arrow()),
            );
        }
        let types = self
            .sets
            .zip(views.as_ref())
            .map(|(set, view)| alternatives::types_of(set, view) & pair.types);
        let shared = values::compare_types(types, &mut node) - Types::NULL;
        if shared == Types::NONE || self.listed_values(pair, shared, &mut node) {
            return node;
        }
        if views
            .as_ref()
            .map(|view| view.open_choices().next().is_some())
            != (Both {
                old: false,
                new: false,
            })
        {
            self.alternatives(pair, shared, &mut node);
            return node;
        }
        limits::compare(&views, types, &mut node);
        self.conditions(pair, &views, &mut node);
        if shared.contains(Types::OBJECT) {
            self.properties(pair, &views, &mut node);
        }
        if shared.contains(Types::ARRAY) {
            members::items(pair, &views, &mut node);
        }
        node
    }

    fn annotations(&self, views: &Both<View<'c>>, node: &mut Node<'c>) {
        if let Both {
            old: Some(old),
            new: Some(new),
        } = views.as_ref().map(name_of)
        {
            let is_renamed =
                !self.declared_names.new.contains(&old) && !self.declared_names.old.contains(&new);
            if is_renamed {
                node.find(kinds::SCHEMA_RENAMED, format!("{old} → {new}"));
            }
            node.name = (is_renamed || old == new).then_some(new);
        }
        if views.new.any(|schema| schema.deprecated) && !views.old.any(|schema| schema.deprecated) {
            node.find(kinds::DEPRECATED, String::new());
        }
        let defaults = views
            .as_ref()
            .map(|view| view.default().filter(|value| !value.is_null()));
        if defaults.old.is_some_and(|old| {
            defaults
                .new
                .is_none_or(|new| !sestina_table::same_value(old, new))
        }) {
            node.find(kinds::DEFAULT_CHANGED, defaults.map(limits::shown).arrow());
        }
    }
}

/// The name that the author gave a schema, seen through wrappers that add no field.
fn name_of(view: &View<'_>) -> Option<String> {
    let named = view
        .schemas()
        .rev()
        .find(|own| own.name.declared || !own.properties.is_empty() || own.all_of.len() > 1);
    named
        .filter(|schema| schema.name.declared)
        .map(|schema| schema.name.text())
}
