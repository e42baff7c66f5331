//! Decides which of the messages in hand are next in the stream's order.
//!
//! JetStream gives new messages to one replica while earlier ones are still with another, or with
//! one that has died. So a message waits until all before it are known to have been accepted.

/// Where a message stands.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub in_stream: u64,
    /// Its number among the consumer's deliveries, if this is its first. These numbers have no gaps
    /// where messages were filtered out or deleted.
    pub first_delivery: Option<u64>,
}

/// What the server says of all replicas' acknowledgements.
pub(super) struct Progress {
    /// All up to here are acknowledged.
    pub floor: Position,
    pub unacknowledged: usize,
}

impl Position {
    fn follows(self, previous: Self) -> bool {
        let deliveries = previous.first_delivery.zip(self.first_delivery);
        self.in_stream == previous.in_stream + 1
            || deliveries.is_some_and(|(previous, own)| own == previous + 1)
    }
}

/// How many of `held`, which is sorted, follow on one that this replica accepted.
pub(super) fn count_after(accepted: Position, held: &[Position]) -> usize {
    let previous = std::iter::once(&accepted).chain(held);
    let pairs = held.iter().zip(previous);
    pairs
        .take_while(|(own, previous)| own.follows(**previous))
        .count()
}

/// How many of `held`, which is sorted, are next by the server's account.
pub(super) fn count_by(progress: &Progress, held: &[Position]) -> usize {
    let repeats = held.partition_point(|own| own.in_stream <= progress.floor.in_stream);
    let Some((first, later)) = held[repeats..].split_first() else {
        return repeats;
    };
    let holds_all_that_is_open = progress.unacknowledged <= held.len() - repeats;
    if first.follows(progress.floor) || holds_all_that_is_open {
        repeats + 1 + count_after(*first, later)
    } else {
        repeats
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(in_stream: u64, first_delivery: impl Into<Option<u64>>) -> Position {
        Position {
            in_stream,
            first_delivery: first_delivery.into(),
        }
    }

    #[test]
    fn a_message_waits_for_those_before_it_that_others_hold() {
        for (unacknowledged, held, expected) in [
            (2, vec![at(11, 6), at(12, 7)], 2),
            // Another replica has the 11th.
            (3, vec![at(12, 7), at(13, 8)], 0),
            (3, vec![at(11, 6), at(13, 8)], 1),
            // A filter leaves gaps in the stream's numbers.
            (9, vec![at(15, 6), at(20, 7)], 2),
            (2, vec![at(15, None), at(20, None)], 1),
            (3, vec![at(15, None), at(20, None)], 0),
            // A repeat may be handed over, and vouches for nothing after it.
            (2, vec![at(9, None), at(12, 7)], 1),
        ] {
            let progress = Progress {
                floor: at(10, 5),
                unacknowledged,
            };
            assert_eq!(count_by(&progress, &held), expected);
        }
    }
}
