//! `oneOf` and `anyOf`: finds, for each alternative that may be sent, the one that receives it.

use sestina_table::{Direction, Types};

use super::values::types_of;
use super::{Both, Finding, Graph, Node, Pair, Side, kinds, name_of, overlap};
use crate::{SchemaId, SchemaSet, Union, View};

/// Past this, nested unions stay whole and are compared one level down.
const MOST_ALTERNATIVES: usize = 512;

/// One way through a schema's unions.
pub(super) struct Alternative<'c> {
    pub ids: Vec<SchemaId>,
    pub view: View<'c>,
    pub types: Types,
    /// Each union on the way, and the index of the branch taken.
    pub turns: Vec<(&'c Union, usize)>,
    name: Option<String>,
}

pub(super) fn alternatives<'c>(set: &'c SchemaSet, ids: &[SchemaId]) -> Vec<Alternative<'c>> {
    let (mut found, mut pending) = (Vec::new(), vec![(ids.to_vec(), Vec::new())]);
    while let Some((ids, turns)) = pending.pop() {
        let view = set.view(&ids);
        let choice = view
            .open_choices()
            .next()
            .filter(|_| found.len() + pending.len() < MOST_ALTERNATIVES);
        let Some((_, union)) = choice else {
            let name = name_of(&if turns.is_empty() {
                view.clone()
            } else {
                set.view(&ids[ids.len() - 1..])
            });
            found.push(Alternative {
                types: types_of(set, &view) - Types::NULL,
                ids,
                view,
                turns,
                name,
            });
            continue;
        };
        for (index, branch) in union.branches.iter().enumerate().rev() {
            pending.push((
                [&ids[..], &[*branch]].concat(),
                [&turns[..], &[(union, index)]].concat(),
            ));
        }
    }
    found.retain(|own| own.types != Types::NONE);
    found
}

impl<'c> Alternative<'c> {
    fn tags(&self) -> impl Iterator<Item = (&'c str, &'c [String])> {
        self.turns.iter().filter_map(|(union, index)| {
            union
                .tagging
                .as_ref()
                .map(|tagging| (tagging.property.as_str(), tagging.values[*index].as_slice()))
        })
    }

    /// Whether each value of this one has the tags that select `receiver`.
    fn selects(&self, set: &SchemaSet, receiver: &Self) -> bool {
        receiver.tags().all(|(property, taken)| {
            let is_tagged = self
                .tags()
                .any(|(own, sent)| own == property && sent.iter().all(|tag| taken.contains(tag)));
            let listed = set
                .view(&self.view.property(property))
                .values()
                .filter(|_| self.view.requires(property));
            is_tagged
                || listed.is_some_and(|sent| {
                    sent.iter()
                        .all(|value| taken.iter().any(|tag| *value == tag))
                })
        })
    }

    pub fn label(&self) -> String {
        let tags = self
            .tags()
            .map(|(property, values)| format!(" with {property} {}", values.join(" or ")));
        [self.name.clone().unwrap_or_else(|| self.types.into())]
            .into_iter()
            .chain(tags)
            .collect()
    }
}

/// The values of one type that one alternative sends, and the alternative that receives them.
pub(super) struct Route {
    pub sender: usize,
    pub types: Types,
    pub receiver: Option<usize>,
}

/// Two schemas' alternatives, by who sends and who receives.
pub(super) struct Matching<'c> {
    direction: Direction,
    pub senders: Vec<Alternative<'c>>,
    pub receivers: Vec<Alternative<'c>>,
    pub routes: Vec<Route>,
}

impl Matching<'_> {
    pub fn pair(&self, sender: usize, receiver: usize, types: Types) -> Pair {
        let (old, new) = flipped(
            self.direction,
            &self.senders[sender].ids,
            &self.receivers[receiver].ids,
        );
        Pair {
            ids: Both {
                old: old.clone(),
                new: new.clone(),
            },
            direction: self.direction,
            types,
        }
    }

    /// Whether values of this type from another alternative already go to this receiver.
    fn is_taken(&self, receiver: usize, types: Types) -> bool {
        self.routes
            .iter()
            .any(|route| route.receiver == Some(receiver) && route.types & types != Types::NONE)
    }
}

/// From old and new to sender and receiver, and back. Old clients send requests, and the new server sends responses.
fn flipped<T>(direction: Direction, first: T, second: T) -> (T, T) {
    if direction == Direction::Request {
        (first, second)
    } else {
        (second, first)
    }
}

/// How a receiver is found, from the surest way to the last resort.
#[derive(Clone, Copy, PartialEq)]
enum Attempt {
    SameName,
    Equivalent,
    Fitting,
    Nearest,
}

impl<'c> Graph<'c> {
    pub(super) fn alternatives(&mut self, pair: &Pair, shared: Types, node: &mut Node<'c>) {
        let all = self
            .sets
            .zip(pair.ids.as_ref())
            .map(|(set, ids)| alternatives(set, ids));
        let (senders, receivers) = flipped(pair.direction, all.old, all.new);
        let routes = senders.iter().enumerate().flat_map(|(sender, own)| {
            (own.types & shared).each().map(move |(_, types)| Route {
                sender,
                types,
                receiver: None,
            })
        });
        let mut matching = Matching {
            direction: pair.direction,
            routes: routes.collect(),
            senders,
            receivers,
        };
        for attempt in [
            Attempt::SameName,
            Attempt::Equivalent,
            Attempt::Fitting,
            Attempt::Nearest,
        ] {
            for index in 0..matching.routes.len() {
                if matching.routes[index].receiver.is_none() {
                    matching.routes[index].receiver =
                        self.receiver(&matching, &matching.routes[index], attempt);
                }
            }
        }

        let removed = (kinds::ALTERNATIVE_REMOVED, self.sets.old, Side::Old);
        let (unreceived, unsent) = flipped(
            pair.direction,
            removed,
            (kinds::ALTERNATIVE_ADDED, self.sets.new, Side::New),
        );
        let finding = |(kind, set, side): (_, &'c SchemaSet, _), own: &Alternative<'_>| {
            let at = own.ids.last().map(|id| (&set[*id].span, side));
            Finding {
                kind,
                detail: own.label(),
                step: String::new(),
                at,
            }
        };
        for Route {
            sender,
            types,
            receiver,
        } in &matching.routes
        {
            match receiver {
                Some(receiver) => node
                    .edges
                    .push((String::new(), matching.pair(*sender, *receiver, *types))),
                None => node
                    .findings
                    .push(finding(unreceived, &matching.senders[*sender])),
            }
        }
        for (index, own) in matching.receivers.iter().enumerate() {
            if own.types & shared != Types::NONE && !matching.is_taken(index, Types::ALL) {
                node.findings.push(finding(unsent, own));
            }
        }
        if pair.direction == Direction::Request {
            overlap::find(self, &matching, node);
        }
    }

    fn receiver(
        &mut self,
        matching: &Matching<'c>,
        route: &Route,
        attempt: Attempt,
    ) -> Option<usize> {
        let (direction, sender) = (matching.direction, &matching.senders[route.sender]);
        let (senders_set, _) = flipped(direction, self.sets.old, self.sets.new);
        let count = matching.receivers.len();
        // Most alternatives keep their place, so the search starts there.
        let mut candidates = (0..count)
            .map(|offset| (route.sender + offset) % count)
            .filter(|index| {
                let receiver = &matching.receivers[*index];
                // Generated code has a variant for each named alternative, so a lookalike can't stand in for one.
                let may_share = attempt == Attempt::Fitting && sender.name.is_none();
                receiver.types & route.types != Types::NONE
                    && (attempt != Attempt::SameName
                        || sender.name.is_some() && sender.name == receiver.name)
                    && (attempt != Attempt::Equivalent || receiver.types == sender.types)
                    && (may_share || !matching.is_taken(*index, route.types))
                    && sender.selects(senders_set, receiver)
            });
        let pair = |receiver: usize| matching.pair(route.sender, receiver, route.types);
        match attempt {
            Attempt::SameName => candidates.next(),
            Attempt::Equivalent => candidates.find(|index| self.is_equivalent(pair(*index))),
            Attempt::Fitting => {
                let is_a_loss = |kind: kinds::Kind| {
                    kind == kinds::FIELD_REMOVED || kind.impact(Some(direction)).fails()
                };
                candidates.find(|index| !self.finds(pair(*index), is_a_loss))
            }
            Attempt::Nearest => {
                let fields = sender.view.properties();
                let in_common = |index: &usize| {
                    matching.receivers[*index]
                        .view
                        .properties()
                        .keys()
                        .filter(|name| fields.contains_key(*name))
                        .count()
                };
                candidates.rev().max_by_key(in_common)
            }
        }
    }
}
