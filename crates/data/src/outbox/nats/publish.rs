//! Publishes a batch with few round trips.

use std::collections::{HashMap, VecDeque};

use async_nats::jetstream::Context;
use async_nats::jetstream::context::{PublishError, PublishErrorKind};
use async_nats::jetstream::message::PublishMessage;
use futures_util::future::join_all;
use tokio::time::Instant;

use super::{Nats, failed};
use crate::Result;
use crate::outbox::broker::BATCH_LASTS;
use crate::outbox::{Delivery, Envelope};

impl Nats {
    /// A wave has the next event of each aggregate. Sent together with the one before it, an event
    /// could be stored while that one is refused.
    pub(super) async fn publish_in_waves(&self, events: &[Envelope]) -> Vec<Delivery> {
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
            let wave: Vec<_> = indexes.iter().map(|index| &events[*index]).collect();
            let outcomes = self.publish_side_by_side(&wave).await;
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

    pub(super) async fn publish_side_by_side(&self, events: &[&Envelope]) -> Vec<Result<()>> {
        let attempts = async {
            let context = self.context().await?;
            let send_all = || join_all(events.iter().map(|event| self.send(context, event)));
            let mut outcomes = send_all().await;
            let mut errors = outcomes.iter().filter_map(|outcome| outcome.as_ref().err());
            if errors.any(|error| error.kind() == PublishErrorKind::StreamNotFound) {
                self.ensure_stream().await?;
                outcomes = send_all().await;
            }
            Ok(outcomes
                .into_iter()
                .map(|outcome| outcome.map_err(failed))
                .collect())
        };
        let outcomes: Result<_> = attempts.await;
        outcomes.unwrap_or_else(|cause| vec![Err(cause); events.len()])
    }

    async fn send(&self, context: &Context, event: &Envelope) -> Result<(), PublishError> {
        let subject = format!("{}.{}", self.stream, event.topic);
        let message = PublishMessage::build()
            .message_id(event.id.to_string())
            .payload(event.message.clone().into());
        context
            .send_publish(subject, message)
            .await?
            .await
            .map(drop)
    }
}
