//! Compares schemas. Each pair of them is a node with its own findings and edges to the pairs inside it,
//! so that recursion ends and a shared schema is compared once.

mod limits;
mod members;
mod overlap;
mod unions;
mod values;

use std::collections::{HashMap, HashSet, VecDeque};
use std::rc::Rc;

use sestina_table::{Direction, Types};

use super::Both;
use super::changes::{Changes, Place, Side};
use super::kinds::{self, Kind};
use crate::{Contract, SchemaId, SchemaSet, Span, View};

/// The schemas that judge one value on each side, as far as it has one of these types.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Pair {
    ids: Both<Vec<SchemaId>>,
    direction: Direction,
    types: Types,
}

impl Pair {
    fn inner(&self, ids: Both<Vec<SchemaId>>) -> Self {
        Self {
            ids,
            direction: self.direction,
            types: Types::ALL,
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
        }
    }

    /// A change inside a named schema is reported under that name, so it is one change however many operations use it.
    pub fn report(&mut self, ids: Both<Vec<SchemaId>>, place: &Place<'c>, changes: &mut Changes) {
        let direction = place.direction.unwrap_or(Direction::Request);
        let start = (Subject::default(), (place.span, place.side));
        self.walk(
            Pair {
                ids,
                direction,
                types: Types::ALL,
            },
            start,
            |(outer, outer_at), step, node| {
                let subject = match &node.name {
                    Some(name) => Subject {
                        is_named: true,
                        path: name.clone(),
                    },
                    None => outer.then(step),
                };
                let at = node.at.unwrap_or(*outer_at);
                for finding in &node.findings {
                    let (span, side) = finding.at.unwrap_or(at);
                    let subject = subject.then(&finding.step).text(place, direction);
                    changes.add(
                        &Place {
                            subject,
                            span,
                            side,
                            ..place.clone()
                        },
                        finding.kind,
                        &finding.detail,
                    );
                }
                Some((subject, at))
            },
        );
    }

    /// Whether any finding at any depth is of a kind that `matters`.
    fn finds(&mut self, pair: Pair, matters: impl Fn(Kind) -> bool) -> bool {
        !self.walk(pair, (), |(), _, node| {
            (!node.findings.iter().any(|own| matters(own.kind))).then_some(())
        })
    }

    fn is_equivalent(&mut self, pair: Pair) -> bool {
        !self.finds(pair, |kind| !kind.is_cosmetic())
    }

    /// Visits each node once, nearest first, handing what `visit` returns on to the nodes inside.
    /// Returns `false` as soon as `visit` returns `None`.
    fn walk<T>(
        &mut self,
        root: Pair,
        start: T,
        mut visit: impl FnMut(&T, &str, &Node<'c>) -> Option<T>,
    ) -> bool {
        let (mut seen, mut is_unchanged) = (HashSet::new(), true);
        let mut pending = VecDeque::from([(Rc::new(start), String::new(), root)]);
        while let Some((outer, step, pair)) = pending.pop_front() {
            if self.unchanged.contains(&pair) || !seen.insert(pair.clone()) {
                continue;
            }
            // A union that holds itself asks about itself while it is built. Its other branches decide.
            let Some(node) = self.node(&pair) else {
                is_unchanged = false;
                continue;
            };
            is_unchanged &= node.findings.is_empty();
            let Some(state) = visit(&outer, &step, &node).map(Rc::new) else {
                return false;
            };
            pending.extend(
                node.edges
                    .iter()
                    .map(|(step, inner)| (Rc::clone(&state), step.clone(), inner.clone())),
            );
        }
        if is_unchanged {
            self.unchanged.extend(seen);
        }
        true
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
        let types = self
            .sets
            .zip(views.as_ref())
            .map(|(set, view)| values::types_of(set, view) & pair.types);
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

/// A path from a named schema, or from the body or parameter itself.
#[derive(Default)]
struct Subject {
    is_named: bool,
    path: String,
}

impl Subject {
    fn then(&self, step: &str) -> Self {
        Self {
            is_named: self.is_named,
            path: format!("{}{step}", self.path),
        }
    }

    fn text(&self, place: &Place<'_>, direction: Direction) -> String {
        match (self.is_named, self.path.trim_start_matches('.'), direction) {
            (true, path, Direction::Request) => format!("`{path}` in requests"),
            (true, path, Direction::Response) => format!("`{path}` in responses"),
            (false, "", _) => place.subject.clone(),
            (false, path, _) => format!("{}, field `{path}`", place.subject),
        }
    }
}
