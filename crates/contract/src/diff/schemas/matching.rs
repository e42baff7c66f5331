//! Which alternative of a union receives the values that each of the other side's sends.

use sestina_table::{Direction, Types};

use super::alternatives::Alternative;
use super::{Both, Pair};

/// The values of one type that one alternative sends, and the alternative that receives them.
pub(super) struct Route {
    pub sender: usize,
    pub types: Types,
    pub receiver: Option<usize>,
}

/// Two schemas' alternatives, by who sends and who receives.
pub(super) struct Matching<'c> {
    pub direction: Direction,
    pub in_xml: bool,
    pub senders: Vec<Alternative<'c>>,
    pub receivers: Vec<Alternative<'c>>,
    pub routes: Vec<Route>,
    /// For each receiver, the indexes of the routes that end there.
    pub arrivals: Vec<Vec<usize>>,
    /// How far the last receiver that was found is from its sender's place.
    pub shift: usize,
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
            in_xml: self.in_xml,
        }
    }

    pub fn routes_to(&self, receiver: usize) -> impl Iterator<Item = &Route> {
        self.arrivals[receiver]
            .iter()
            .map(|route| &self.routes[*route])
    }

    pub fn connect(&mut self, route: usize, receiver: usize) {
        let count = self.receivers.len();
        self.routes[route].receiver = Some(receiver);
        self.arrivals[receiver].push(route);
        self.shift = (receiver + count - self.routes[route].sender % count) % count;
    }

    /// Whether values of this type from another alternative already go to this receiver.
    pub fn is_taken(&self, receiver: usize, types: Types) -> bool {
        self.routes_to(receiver)
            .any(|route| route.types & types != Types::NONE)
    }
}

/// From old and new to sender and receiver, and back. Old clients send requests, and the new server
/// sends responses.
pub(super) fn flipped<T>(direction: Direction, first: T, second: T) -> (T, T) {
    if direction == Direction::Request {
        (first, second)
    } else {
        (second, first)
    }
}
