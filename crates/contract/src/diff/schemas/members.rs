//! Properties, items, and the keywords that set conditions on a value.

use std::collections::BTreeSet;

use sestina_table::{Direction, Types};

use super::limits::{implied, limit_kind};
use super::{Both, Finding, Graph, Node, Pair, kinds};
use crate::{Applicator, SchemaId, SchemaSet, View};

/// A property, as one side sees it.
struct Property {
    /// Every schema that judges it.
    ids: Vec<SchemaId>,
    declarations: usize,
    is_required: bool,
    /// It doesn't travel in this direction.
    is_dropped: bool,
}

impl Property {
    fn of(set: &SchemaSet, view: &View<'_>, name: &str, direction: Direction) -> Self {
        let declared = view.property(name);
        let is_dropped = set.view(&declared).any(|own| {
            if direction == Direction::Request {
                own.read_only
            } else {
                own.write_only
            }
        });
        let strangers = view
            .schemas()
            .filter(|own| !own.properties.contains_key(name) && own.pattern_properties.is_empty());
        let unevaluated = view
            .schemas()
            .filter_map(|own| own.applicator(Applicator::UnevaluatedProperties));
        let judges = strangers
            .filter_map(|own| own.additional_properties)
            .chain(unevaluated.filter(|_| declared.is_empty()));
        let ids = judges.chain(declared.iter().copied()).collect();
        Self {
            ids,
            declarations: declared.len(),
            is_required: view.requires(name),
            is_dropped,
        }
    }

    fn is_known(&self) -> bool {
        !self.is_dropped && (self.declarations > 0 || self.is_required)
    }
}

impl<'c> Graph<'c> {
    pub(super) fn properties(&mut self, pair: &Pair, views: &Both<View<'c>>, node: &mut Node<'c>) {
        let schemas = views.old.schemas().chain(views.new.schemas());
        let names: BTreeSet<_> = schemas
            .flat_map(|own| own.properties.keys().chain(&own.required))
            .collect();
        let was_composed = views.old.any(|schema| schema.all_of.len() > 1);
        for name in names {
            let both = self
                .sets
                .zip(views.as_ref())
                .map(|(set, view)| Property::of(set, view, name, pair.direction));
            self.property(pair, name, &both, was_composed, node);
        }
        let others = views.as_ref().map(|view| {
            let unevaluated = view
                .schemas()
                .filter_map(|own| own.applicator(Applicator::UnevaluatedProperties));
            view.schemas()
                .filter_map(|own| own.additional_properties)
                .chain(unevaluated)
                .collect()
        });
        edge(pair, ".*".to_owned(), others, node);
        let patterns = views.as_ref().map(|view| {
            view.schemas()
                .flat_map(|own| &own.pattern_properties)
                .collect::<Vec<_>>()
        });
        let texts = patterns
            .as_ref()
            .map(|all| BTreeSet::from_iter(all.iter().map(|(pattern, _)| pattern.as_str())));
        // A pattern both limits the names that it matches and exempts them from
        // `additionalProperties`.
        if texts.differ() {
            let texts = texts.as_ref().map(|all| format!("{all:?}"));
            node.find(
                kinds::LIMIT_CHANGED,
                format!("patternProperties: {}", texts.arrow()),
            );
        }
        for pattern in &texts.old & &texts.new {
            let ids = patterns.as_ref().map(|all| {
                all.iter()
                    .filter(|(own, _)| *own == pattern)
                    .map(|(_, id)| **id)
                    .collect()
            });
            edge(pair, format!("./{pattern}/"), ids, node);
        }
    }

    fn property(
        &self,
        pair: &Pair,
        name: &str,
        both: &Both<Property>,
        was_composed: bool,
        node: &mut Node<'c>,
    ) {
        let Both { old, new } = both;
        let ids = both.as_ref().map(|own| own.ids.clone());
        let views = self.views(&ids);
        let is_refused = both
            .as_ref()
            .zip(views.as_ref())
            .map(|(own, view)| !own.is_dropped && view.admits == Types::NONE);
        let is_request = pair.direction == Direction::Request;
        let kind = match (old.is_known(), new.is_known()) {
            (false, false) => return,
            (true, false) if is_refused.new => Some(kinds::FIELD_REFUSED),
            (true, false) => Some(kinds::FIELD_REMOVED),
            (false, true) if new.is_required && is_request => Some(kinds::REQUIRED_ADDED),
            (false, true) if is_refused.old => Some(kinds::FIELD_ALLOWED),
            (false, true) => Some(kinds::FIELD_ADDED),
            (true, true) if old.is_required != new.is_required => Some(if new.is_required {
                kinds::NOW_REQUIRED
            } else {
                kinds::NOW_OPTIONAL
            }),
            // Its rules may match today's, but they now come from one more place.
            (true, true) if was_composed && is_request && new.declarations > old.declarations => {
                Some(kinds::FIELD_REDECLARED)
            }
            (true, true) => None,
        };
        let step = format!(".{name}");
        let known = both.as_ref().map(|own| {
            if own.is_known() {
                own.ids.clone()
            } else {
                Vec::new()
            }
        });
        let at = self.position(&known);
        let detail = match (old.is_dropped, new.is_dropped) {
            (false, true) if is_request => "it is now readOnly",
            (false, true) => "it is now writeOnly",
            _ => "",
        };
        node.findings.extend(kind.map(|kind| Finding {
            kind,
            detail: detail.to_owned(),
            step: step.clone(),
            at,
        }));

        let mut conditions = Node::default();
        let texts = views.as_ref().map(|view| {
            let stated = view.find(|own| Some(&own.required_when).filter(|all| !all.is_empty()));
            let each = stated
                .into_iter()
                .flatten()
                .map(|when| format!("{} in {}", when.property, serde_json::json!(when.values)));
            Some(Vec::from_iter(BTreeSet::from_iter(each)).join(", "))
                .filter(|text| !text.is_empty())
        });
        if !old.is_required && !new.is_required {
            implied(
                "x-required-when",
                texts.as_ref().map(|text| Vec::from_iter(text.as_deref())),
                str::eq,
                &mut conditions,
            );
        }
        node.findings
            .extend(conditions.findings.into_iter().map(|own| Finding {
                step: step.clone(),
                at,
                ..own
            }));

        // A side that doesn't know the field still judges it if it has a schema for other fields.
        let is_judged = |own: &Property, is_refused: bool| {
            own.is_known() || !own.is_dropped && !own.ids.is_empty() && !is_refused
        };
        if is_judged(old, is_refused.old) && is_judged(new, is_refused.new) {
            edge(pair, step, ids, node);
        }
    }

    /// `not`, `if` and their like can turn any change around, so they must keep their meaning.
    pub(super) fn conditions(&mut self, pair: &Pair, views: &Both<View<'c>>, node: &mut Node<'c>) {
        let rules = views.as_ref().map(|view| {
            let each = view.schemas().flat_map(|own| {
                let applied = own
                    .applicators
                    .iter()
                    .map(|(applicator, id)| (applicator.keyword().to_owned(), *id));
                applied.chain(
                    own.dependent_schemas
                        .iter()
                        .map(|(name, id)| (format!("dependentSchemas.{name}"), *id)),
                )
            });
            each.filter(|(keyword, _)| keyword != "unevaluatedProperties")
                .collect::<Vec<_>>()
        });
        for keyword in BTreeSet::from_iter(
            rules
                .old
                .iter()
                .chain(&rules.new)
                .map(|(keyword, _)| keyword),
        ) {
            let ids = rules.as_ref().map(|all| {
                Vec::from_iter(
                    all.iter()
                        .filter(|(own, _)| own == keyword)
                        .map(|(_, id)| *id),
                )
            });
            let mut same = |old: SchemaId, new: SchemaId| {
                self.is_equivalent(pair.inner(Both {
                    old: vec![old],
                    new: vec![new],
                }))
            };
            let is_tighter = ids
                .new
                .iter()
                .any(|new| !ids.old.iter().any(|old| same(*old, *new)));
            let is_looser = ids
                .old
                .iter()
                .any(|old| !ids.new.iter().any(|new| same(*old, *new)));
            if let Some(kind) = limit_kind(is_tighter, is_looser) {
                node.find(kind, keyword.clone());
            }
        }
    }
}

pub(super) fn items<'c>(pair: &Pair, views: &Both<View<'c>>, node: &mut Node<'c>) {
    let placed = views
        .old
        .schemas()
        .chain(views.new.schemas())
        .map(|own| own.prefix_items.len())
        .max()
        .unwrap_or(0);
    for index in 0..=placed {
        let ids = views.as_ref().map(|view| {
            view.schemas()
                .filter_map(|own| own.prefix_items.get(index).copied().or(own.items))
                .collect()
        });
        edge(
            pair,
            if index < placed {
                format!("[{index}]")
            } else {
                "[]".to_owned()
            },
            ids,
            node,
        );
    }
}

fn edge(pair: &Pair, step: String, ids: Both<Vec<SchemaId>>, node: &mut Node<'_>) {
    if !ids.old.is_empty() || !ids.new.is_empty() {
        node.edges.push((step, pair.inner(ids)));
    }
}
