//! `oneOf` and `anyOf`: finds, for each alternative that may be sent, the one that receives it.

use sestina_table::{Direction, Types};

use super::alternatives::{Alternative, alternatives};
use super::matching::{Matching, Route, flipped};
use super::{Finding, Graph, Node, Pair, Side, kinds, overlap};
use crate::SchemaSet;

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
            in_xml: pair.in_xml,
            routes: routes.collect(),
            arrivals: vec![Vec::new(); receivers.len()],
            shift: 0,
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
                if matching.routes[index].receiver.is_none()
                    && let Some(receiver) =
                        self.receiver(&matching, &matching.routes[index], attempt)
                {
                    matching.connect(index, receiver);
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
        let direction = matching.direction;
        let sender = &matching.senders[route.sender];
        let (senders_set, _) = flipped(direction, self.sets.old, self.sets.new);
        let count = matching.receivers.len();
        if attempt == Attempt::SameName && sender.name.is_none() {
            return None;
        }
        // Most alternatives keep their order, so the search starts after the last one found.
        let mut candidates = (0..count)
            .map(|offset| (route.sender + matching.shift + offset) % count)
            .filter(|index| {
                let receiver = &matching.receivers[*index];
                // Generated code has a variant for each named alternative, so a lookalike can't
                // stand in for one.
                let may_share = attempt == Attempt::Fitting && sender.name.is_none();
                receiver.types & route.types != Types::NONE
                    && (attempt != Attempt::SameName || sender.name == receiver.name)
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
