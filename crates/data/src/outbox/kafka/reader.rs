//! One consumer's member of its group: from Kafka to the inbox, and only then on to the offset.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use rdkafka::Message;
use rdkafka::consumer::{Consumer, StreamConsumer};
use rdkafka::error::{KafkaError, RDKafkaErrorCode};
use tokio::time::{sleep, timeout};

use super::client::{self, Clients, Context};
use super::reading;
use super::record::Fetched;
use super::topics::Topics;
use crate::Result;
use crate::outbox::Inbox;
use crate::outbox::rows::MOST_BATCH_BYTES;

const BATCH: usize = 500;
const PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(1);
/// No record shows that a quiet topic can be read again. So after this long, the broker is asked.
const QUIET_LASTS: Duration = Duration::from_secs(5);
const PROBE_TIMEOUT: Duration = Duration::from_secs(2);
/// A member that leaves frees its partitions at once, and not when its session ends.
const LEAVING_LASTS: Duration = Duration::from_millis(400);

pub(super) struct Reader<'k> {
    member: Member,
    clients: &'k Clients,
    topics: &'k Topics,
    subscribed: Vec<&'k str>,
    inbox: &'k Inbox,
}

/// It is `None` only while it is dropped.
struct Member(Option<Arc<StreamConsumer<Context>>>);

impl<'k> Reader<'k> {
    /// `None` for a consumer with no handler.
    pub fn join(
        clients: &'k Clients,
        topics: &'k Topics,
        group: &str,
        inbox: &'k Inbox,
    ) -> Result<Option<Self>> {
        let carrying = |event: &&str| topics.carrying(event).name.as_str();
        let names: BTreeSet<_> = inbox.topics.iter().map(carrying).collect();
        let subscribed = Vec::from_iter(names);
        if subscribed.is_empty() {
            return Ok(None);
        }

        let consumer = clients.consumer(group)?;
        let outcome = consumer.subscribe(&subscribed);
        outcome.map_err(|cause| clients.failed(cause))?;
        Ok(Some(Self {
            member: Member(Some(Arc::new(consumer))),
            clients,
            topics,
            subscribed,
            inbox,
        }))
    }

    /// It returns only if librdkafka gives up, and then a new reader must join.
    pub async fn run(&self) -> Result<()> {
        let Some(consumer) = &self.member.0 else {
            return Ok(());
        };
        loop {
            let mut batch = Vec::new();
            let outcome = timeout(QUIET_LASTS, fill(consumer, &mut batch)).await;
            self.hand_over(consumer, batch).await;
            match outcome {
                Ok(Ok(())) => {}
                Ok(Err(cause @ KafkaError::MessageConsumptionFatal(_))) => {
                    return Err(self.clients.failed(cause));
                }
                Ok(Err(cause)) => self.note_failure(&cause),
                Err(_) => self.probe_if_stalled(consumer).await,
            }
        }
    }

    /// It keeps trying, since the next records must not pass these.
    async fn hand_over(&self, consumer: &StreamConsumer<Context>, batch: Vec<Fetched>) {
        if batch.is_empty() {
            return;
        }
        let mut last_offsets = HashMap::new();
        let mut rows = Vec::new();
        for fetched in batch {
            let partition = (fetched.record.topic.clone(), fetched.partition);
            last_offsets.insert(partition, fetched.offset);
            rows.extend(reading::row_of(fetched, self.topics, self.inbox));
        }
        while let Err(cause) = self.inbox.store(rows.clone()).await {
            self.inbox.stall.note_failure(&cause);
            sleep(PAUSE_AFTER_FAILURE).await;
        }

        for ((topic, partition), offset) in last_offsets {
            // The partition may have gone to another replica, whose inbox then drops the repeats.
            if let Err(cause) = consumer.store_offset(&topic, partition, offset) {
                tracing::debug!(topic, partition, %cause, "an offset is not stored");
            }
        }
    }

    fn note_failure(&self, cause: &KafkaError) {
        // A topic may be made after its consumers start.
        if cause.rdkafka_error_code() == Some(RDKafkaErrorCode::UnknownTopicOrPartition) {
            tracing::warn!(topics = ?self.subscribed, "a topic of Kafka is not there yet");
        } else {
            self.inbox.stall.note_failure(&self.clients.failed(cause));
        }
    }

    async fn probe_if_stalled(&self, consumer: &Arc<StreamConsumer<Context>>) {
        if !self.inbox.stall.is_failing() {
            return;
        }
        let consumer = Arc::clone(consumer);
        let names: Vec<_> = self.subscribed.iter().map(|it| (*it).to_owned()).collect();
        let probe = move || {
            // A member that may not join its group has no offsets either.
            consumer.committed(PROBE_TIMEOUT).is_ok()
                && names.iter().all(|name| is_readable(&consumer, name))
        };
        if tokio::task::spawn_blocking(probe).await.unwrap_or(false) {
            self.inbox.stall.note_success();
        }
    }
}

fn is_readable(consumer: &StreamConsumer<Context>, topic: &str) -> bool {
    let metadata = consumer.fetch_metadata(Some(topic), PROBE_TIMEOUT);
    metadata.is_ok_and(|it| it.topics().iter().all(|topic| topic.error().is_none()))
}

/// Waits for one record, and adds those that have come already. What it has added stays if it
/// fails.
async fn fill(
    consumer: &StreamConsumer<Context>,
    batch: &mut Vec<Fetched>,
) -> Result<(), KafkaError> {
    let mut next = Some(consumer.recv().await);
    let mut bytes = 0;
    while let Some(message) = next.take().transpose()? {
        bytes += message.payload().map_or(0, <[u8]>::len) as i64;
        batch.push(Fetched::of(&message));
        if batch.len() < BATCH && bytes < MOST_BATCH_BYTES {
            next = consumer.recv().now_or_never();
        }
    }
    Ok(())
}

impl Drop for Member {
    fn drop(&mut self) {
        client::close(self.0.take(), LEAVING_LASTS);
    }
}
