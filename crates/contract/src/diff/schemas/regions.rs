//! Reports what was found under a body or a parameter.
//!
//! A change inside a named schema is reported under that name, so it is one change however many
//! operations use it. A region is such a schema with all that is written inside it. Each region
//! learns once which changed ones it leads to, since to walk the schemas anew for each operation
//! would take quadratic time.

use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};
use std::rc::Rc;

use sestina_table::{Direction, Types};

use super::{Both, Graph, Node, Pair};
use crate::diff::changes::{Changes, Place, Side};
use crate::{SchemaId, Span};

#[derive(Default)]
pub(super) struct Regions<'c> {
    indexes: HashMap<Pair, usize>,
    all: Vec<Region<'c>>,
}

#[derive(Default)]
struct Region<'c> {
    /// `None` for the region of a body or a parameter that has no name.
    name: Option<String>,
    changed: Vec<Changed<'c>>,
    /// The regions that refer to this one.
    holders: Vec<usize>,
    /// The regions with findings that this one is, or leads to.
    reaches: BTreeSet<usize>,
}

/// A node with findings, and the way to it from the start of its region.
struct Changed<'c> {
    node: Rc<Node<'c>>,
    path: String,
    at: Option<(&'c Span, Side)>,
}

impl<'c> Graph<'c> {
    pub fn report(
        &mut self,
        ids: Both<Vec<SchemaId>>,
        in_xml: bool,
        place: &Place<'c>,
        changes: &mut Changes,
    ) {
        let direction = place.direction.unwrap_or(Direction::Request);
        let root = self.explore(Pair {
            ids,
            direction,
            types: Types::ALL,
            in_xml,
        });

        // A field that several schemas inherit is in the region of each.
        let mut reported = HashSet::new();
        let reached = &self.regions.all[root].reaches;
        for region in reached
            .get(&root)
            .into_iter()
            .chain(reached)
            .map(|index| &self.regions.all[*index])
        {
            for Changed { node, path, at } in region
                .changed
                .iter()
                .filter(|own| reported.insert(Rc::as_ptr(&own.node)))
            {
                for finding in &node.findings {
                    let (span, side) = finding.at.or(*at).unwrap_or((place.span, place.side));
                    let subject = subject(
                        region.name.as_deref(),
                        &format!("{path}{}", finding.step),
                        place,
                        direction,
                    );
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
            }
        }
    }

    /// Finds all the regions under a pair that are not known yet, and returns the index of its own.
    fn explore(&mut self, root: Pair) -> usize {
        let mut unexplored = VecDeque::new();
        let root = self.regions.index_of(root, &mut unexplored);
        // Each is a region, and a changed one that it is now known to reach.
        let mut news = Vec::new();
        while let Some((index, start)) = unexplored.pop_front() {
            for inner in self.fill(index, start) {
                let inner = self.regions.index_of(inner, &mut unexplored);
                self.regions.all[inner].holders.push(index);
                news.extend(
                    self.regions.all[inner]
                        .reaches
                        .iter()
                        .map(|changed| (index, *changed)),
                );
            }
            if !self.regions.all[index].changed.is_empty() {
                news.push((index, index));
            }
        }

        while let Some((index, changed)) = news.pop() {
            let region = &mut self.regions.all[index];
            if region.reaches.insert(changed) {
                news.extend(region.holders.iter().map(|holder| (*holder, changed)));
            }
        }
        root
    }

    /// Gathers a region's findings, nearest first, and returns the named pairs at which it ends.
    fn fill(&mut self, index: usize, start: Pair) -> Vec<Pair> {
        let mut borders = Vec::new();
        let mut seen = HashSet::new();
        let mut pending = VecDeque::from([(start, String::new(), None)]);
        while let Some((pair, path, outer_at)) = pending.pop_front() {
            let is_start = seen.is_empty();
            if self.unchanged.contains(&pair) || !seen.insert(pair.clone()) {
                continue;
            }
            let Some(node) = self.node(&pair) else {
                continue;
            };
            if is_start {
                self.regions.all[index].name.clone_from(&node.name);
            } else if node.name.is_some() {
                borders.push(pair);
                continue;
            }

            let at = node.at.or(outer_at);
            pending.extend(
                node.edges
                    .iter()
                    .map(|(step, inner)| (inner.clone(), format!("{path}{step}"), at)),
            );
            if !node.findings.is_empty() {
                self.regions.all[index]
                    .changed
                    .push(Changed { node, path, at });
            }
        }
        borders
    }
}

impl Regions<'_> {
    fn index_of(&mut self, start: Pair, unexplored: &mut VecDeque<(usize, Pair)>) -> usize {
        *self.indexes.entry(start).or_insert_with_key(|start| {
            unexplored.push_back((self.all.len(), start.clone()));
            self.all.push(Region::default());
            self.all.len() - 1
        })
    }
}

fn subject(name: Option<&str>, path: &str, place: &Place<'_>, direction: Direction) -> String {
    match (name, path.trim_start_matches('.'), direction) {
        (Some(name), _, Direction::Request) => format!("`{name}{path}` in requests"),
        (Some(name), _, Direction::Response) => format!("`{name}{path}` in responses"),
        (None, "", _) => place.subject.clone(),
        (None, path, _) => format!("{}, field `{path}`", place.subject),
    }
}
