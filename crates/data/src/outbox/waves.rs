//! Publishes a batch with few round trips, for a broker that answers each message by itself.

use std::collections::{HashMap, VecDeque};

use tokio::time::Instant;

use super::Envelope;
use super::broker::{BATCH_LASTS, Delivery};
use crate::Result;

/// A wave has the next event of each aggregate. Sent together with the one before it, an event
/// could be stored while that one is refused.
pub(super) async fn publish<'e, F>(
    events: &'e [Envelope],
    send_wave: impl Fn(Vec<&'e Envelope>) -> F,
) -> Vec<Delivery>
where
    F: Future<Output = Vec<Result<()>>>,
{
    let mut queues = HashMap::<_, VecDeque<usize>>::new();
    for (index, event) in events.iter().enumerate() {
        queues.entry(&event.aggregate).or_default().push_back(index);
    }

    let started = Instant::now();
    let mut deliveries = vec![Delivery::NotSent; events.len()];
    while !queues.is_empty() && started.elapsed() < BATCH_LASTS {
        let mut indexes: Vec<_> = queues
            .values_mut()
            .filter_map(VecDeque::pop_front)
            .collect();
        indexes.sort_unstable();
        let wave = indexes.iter().map(|index| &events[*index]).collect();
        let outcomes = send_wave(wave).await;
        for (index, outcome) in indexes.into_iter().zip(outcomes) {
            if outcome.is_err() {
                queues.remove(&events[index].aggregate);
            }
            deliveries[index] = outcome.map_or_else(Delivery::Failed, |()| Delivery::Stored);
        }
        queues.retain(|_, queue| !queue.is_empty());
    }
    deliveries
}
