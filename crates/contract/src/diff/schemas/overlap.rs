//! `oneOf` refuses a value that two alternatives accept, so a new or looser alternative can break
//! an old one.

use std::cell::LazyCell;

use sestina_table::{Types, same_value};

use super::alternatives::Alternative;
use super::matching::{Matching, Route};
use super::{Both, Graph, Node, kinds};
use crate::{SchemaSet, Union, View};

/// How deep to look for a field that tells two alternatives apart.
const MOST_DEPTH: usize = 3;

/// For a request, where the old alternatives send and the new ones receive.
pub(super) fn find<'c>(graph: &mut Graph<'c>, matching: &Matching<'c>, node: &mut Node<'c>) {
    let Matching {
        senders,
        receivers,
        routes,
        ..
    } = matching;
    // To compare every two would take quadratic time, and one that was a rival before, as it is,
    // overlaps nothing new.
    let is_suspect = |index: &usize| {
        receivers[*index].turns.iter().any(is_rivalry) && !is_old_rival(graph, matching, *index)
    };
    let suspects: Vec<_> = (0..receivers.len()).filter(is_suspect).collect();

    for route in routes {
        let (sender, Some(receiver)) = (&senders[route.sender], route.receiver) else {
            continue;
        };
        let was_never_accepted = LazyCell::new(|| {
            senders.iter().any(|other| {
                are_rivals(sender, other) && swallows(&other.view, &sender.view, route.types)
            })
        });
        for index in suspects
            .iter()
            .copied()
            .filter(|index| are_rivals(&receivers[receiver], &receivers[*index]))
        {
            let rival = &receivers[index];
            let types = route.types & rival.types;
            if are_apart(
                graph.sets,
                Both {
                    old: &sender.view,
                    new: &rival.view,
                },
                types,
                MOST_DEPTH,
            ) {
                continue;
            }
            let mut earlier = matching
                .routes_to(index)
                .filter(|other| other.types.contains(types));
            let is_as_before = earlier.any(|other| {
                are_rivals(sender, &senders[other.sender])
                    && are_equivalent(graph, matching, other.sender, index, types)
            });
            if !is_as_before && !*was_never_accepted {
                node.find(
                    kinds::ALTERNATIVES_OVERLAP,
                    format!("{} and {}", receivers[receiver].label(), rival.label()),
                );
            }
        }
    }
}

/// Whether all that a receiver takes was taken, just so, by alternatives that were rivals of every
/// other.
fn is_old_rival<'c>(graph: &mut Graph<'c>, matching: &Matching<'c>, receiver: usize) -> bool {
    let is_as_before = |route: &&Route| {
        matching.senders[route.sender].turns.iter().all(is_rivalry)
            && are_equivalent(graph, matching, route.sender, receiver, route.types)
    };
    let covered: Types = matching
        .routes_to(receiver)
        .filter(is_as_before)
        .map(|route| route.types)
        .collect();
    covered.contains(matching.receivers[receiver].types)
}

fn are_equivalent<'c>(
    graph: &mut Graph<'c>,
    matching: &Matching<'c>,
    sender: usize,
    receiver: usize,
    types: Types,
) -> bool {
    // The union itself would hide the very values that two of its branches accept.
    let mut pair = matching.pair(sender, receiver, types);
    pair.ids
        .old
        .retain(|id| graph.sets.old.view(&[*id]).choices().next().is_none());
    pair.ids
        .new
        .retain(|id| graph.sets.new.view(&[*id]).choices().next().is_none());
    graph.is_equivalent(pair)
}

/// Whether a turn is at a `oneOf` that no tag decides.
fn is_rivalry((union, _): &(&Union, usize)) -> bool {
    union.exclusive && union.tagging.is_none()
}

fn are_rivals(one: &Alternative<'_>, other: &Alternative<'_>) -> bool {
    let fork = one
        .turns
        .iter()
        .zip(&other.turns)
        .find(|((_, one), (_, other))| one != other);
    fork.is_some_and(|(turn, _)| is_rivalry(turn))
}

/// Whether `wide` has nothing to say of the fields of `narrow`, so that no such object was ever
/// accepted.
fn swallows(wide: &View<'_>, narrow: &View<'_>, types: Types) -> bool {
    let mut own = wide
        .facets
        .iter()
        .zip(wide.schemas())
        .filter(|(id, _)| !narrow.facets.contains(id));
    let fields = narrow.properties();
    types == Types::OBJECT
        && wide.admits.contains(Types::OBJECT)
        && !fields.is_empty()
        && narrow.schemas().all(|schema| {
            schema.additional_properties.is_none() && schema.pattern_properties.is_empty()
        })
        && own.all(|(_, schema)| {
            let only_declares =
                schema.children().count() == schema.properties.len() + schema.all_of.len();
            only_declares
                && schema.required.is_empty()
                && schema.assertions.is_empty()
                && schema.values.is_none()
                && schema
                    .properties
                    .keys()
                    .all(|name| !fields.contains_key(name.as_str()) && !narrow.requires(name))
        })
}

/// Whether no value of the old schema that keeps to its declared fields can match the new one.
fn are_apart(sets: Both<&SchemaSet>, views: Both<&View<'_>>, types: Types, depth: usize) -> bool {
    let Both { old, new } = views;
    let shared = types & old.admits & new.admits;
    if let Both {
        old: Some(old),
        new: Some(new),
    } = views.map(View::values)
    {
        return !old.iter().any(|one| {
            shared.contains(Types::of(one)) && new.iter().any(|other| same_value(one, other))
        });
    }
    if shared != Types::OBJECT || depth == 0 {
        return shared == Types::NONE;
    }
    let fields = views.map(View::properties);
    let admits_none = |set: &SchemaSet, id| set.view(&[id]).admits == Types::NONE;
    let takes_others = fields.old.is_empty()
        || old.any(|own| {
            !own.pattern_properties.is_empty()
                || own
                    .additional_properties
                    .is_some_and(|id| !admits_none(sets.old, id))
        });
    old.schemas()
        .chain(new.schemas())
        .flat_map(|schema| &schema.required)
        .any(|name| {
            let declared = sets
                .zip(views)
                .map(|(set, view)| set.view(&view.property(name)));
            if declared.old.any(|own| own.read_only) || declared.new.any(|own| own.read_only) {
                return false;
            }
            let is_never_sent =
                !takes_others && !fields.old.contains_key(name.as_str()) && !old.requires(name);
            let is_refused = new.any(|own| {
                let is_stranger =
                    !own.properties.contains_key(name) && own.pattern_properties.is_empty();
                is_stranger
                    && own
                        .additional_properties
                        .is_some_and(|id| admits_none(sets.new, id))
            });
            is_never_sent || is_refused || are_apart(sets, declared.as_ref(), Types::ALL, depth - 1)
        })
}
