//! Takes a consumer's messages in batches, and hands them to its inbox in the stream's order.
//!
//! Two replicas that read at once would wait for each other's messages. So one reads, and the
//! others stand by until they see nobody at work. That is only for speed: `order` holds either way.
//! All replicas apply what is in the inbox.

use std::collections::BTreeMap;
use std::time::Duration;

use async_nats::jetstream::consumer::{Info, PullConsumer};
use async_nats::jetstream::stream::Stream;
use async_nats::jetstream::{AckKind, Message};
use futures_util::{StreamExt, TryStreamExt};
use tokio::time::{Instant, sleep, timeout};

use super::order::{self, Position, Progress};
use super::{TIMEOUT, durable, failed};
use crate::Result;
use crate::jitter::chance;
use crate::outbox::Inbox;
use crate::outbox::rows::MOST_BATCH_BYTES;

const BATCH: i64 = 500;
const PULL_LASTS: Duration = Duration::from_secs(2);
/// While messages in hand wait for earlier ones.
const SHORT_PULL_LASTS: Duration = Duration::from_millis(200);
const LOOK_EVERY: Duration = Duration::from_millis(300);
/// Longer than a replica of release 0.1.0 is silent while it runs.
const OLD_REPLICAS_ARE_GONE_AFTER: Duration = Duration::from_secs(4);

pub(super) struct Reader {
    stream: Stream,
    consumer: PullConsumer,
    /// `None` while this replica reads.
    standby: Option<Standby>,
    /// By their place in the stream.
    held: BTreeMap<u64, (Position, Message)>,
    last_accepted: Option<Position>,
}

struct Standby {
    deliveries: u64,
    quiet_since: Instant,
}

impl Reader {
    pub async fn new(stream: Stream, name: &str) -> Result<Self> {
        let consumer = durable::open(&stream, name).await?;
        Ok(Self {
            standby: Some(Standby::from(consumer.cached_info())),
            stream,
            consumer,
            held: BTreeMap::new(),
            last_accepted: None,
        })
    }

    pub async fn step(&mut self, inbox: &Inbox) -> Result<()> {
        if let Some(standby) = self.standby.take() {
            self.standby = self.stand_by(standby).await?;
            return Ok(());
        }

        if !self.pull().await? {
            // A pull on a consumer that is gone only times out.
            self.info().await?;
        }
        while !self.held.is_empty() {
            let held: Vec<_> = self.held.values().map(|(position, _)| *position).collect();
            let mut count = self
                .last_accepted
                .map_or(0, |last| order::count_after(last, &held));
            if count == 0 {
                let info = self.info().await?;
                count = order::count_by(&progress(&info), &held);
                if count == 0 {
                    return self.wait_or_make_way(&info).await;
                }
            }
            self.hand_over(count, inbox).await?;
        }
        Ok(())
    }

    /// `None` once it is this replica's turn to read.
    async fn stand_by(&self, standby: Standby) -> Result<Option<Standby>> {
        // Replicas that make way for each other must not come back in step.
        sleep(LOOK_EVERY.mul_f64(0.5 + chance())).await;
        let info = self.info().await?;
        if info.num_waiting > 0 || info.delivered.consumer_sequence != standby.deliveries {
            return Ok(Some(Standby::from(&info)));
        }
        if durable::takes_one_at_a_time(&info.config) {
            if standby.quiet_since.elapsed() < OLD_REPLICAS_ARE_GONE_AFTER {
                return Ok(Some(standby));
            }
            durable::allow_batches(&self.stream, &info.config).await;
        }
        Ok(None)
    }

    /// Returns whether anything came.
    async fn pull(&mut self) -> Result<bool> {
        let mut messages = self.fetch_what_is_there().await?;
        if messages.is_empty() {
            let lasts = if self.held.is_empty() {
                PULL_LASTS
            } else {
                SHORT_PULL_LASTS
            };
            let lasts = match self.consumer.cached_info().config.max_expires {
                Duration::ZERO => lasts,
                allowed => lasts.min(allowed),
            };
            let next = self
                .consumer
                .batch()
                .max_messages(1)
                .expires(lasts)
                .messages();
            messages = next
                .await
                .map_err(failed)?
                .try_collect()
                .await
                .map_err(failed)?;
        }

        let has_any = !messages.is_empty();
        for message in messages {
            let info = message.info().map_err(failed)?;
            let position = Position {
                in_stream: info.stream_sequence,
                first_delivery: (info.delivered == 1).then_some(info.consumer_sequence),
            };
            self.held
                .entry(position.in_stream)
                .or_insert((position, message));
        }
        Ok(has_any)
    }

    async fn fetch_what_is_there(&self) -> Result<Vec<Message>> {
        let config = &self.consumer.cached_info().config;
        let within = |wanted: i64, allowed: i64| match allowed {
            ..=0 => wanted as usize,
            allowed => wanted.min(allowed) as usize,
        };
        let fetch = self
            .consumer
            .fetch()
            .max_messages(within(
                within(BATCH, config.max_batch) as i64,
                config.max_ack_pending,
            ))
            .max_bytes(within(MOST_BATCH_BYTES, config.max_bytes))
            .expires(SHORT_PULL_LASTS);
        let mut batch = fetch.messages().await.map_err(failed)?;
        // The server ends a batch that has its bytes with an error. A real one comes again when we
        // wait for a message.
        let mut messages = Vec::new();
        while let Ok(Some(Ok(message))) = timeout(TIMEOUT, batch.next()).await {
            messages.push(message);
        }
        Ok(messages)
    }

    async fn hand_over(&mut self, count: usize, inbox: &Inbox) -> Result<()> {
        let next = std::iter::from_fn(|| self.held.pop_first());
        let (positions, messages): (Vec<_>, Vec<_>) = next.take(count).map(|own| own.1).unzip();
        let payloads: Vec<_> = messages
            .iter()
            .map(|message| message.payload.clone())
            .collect();
        let accepted = inbox.accept_all(payloads).await;

        let answer = if accepted.is_ok() {
            AckKind::Ack
        } else {
            AckKind::Nak(None)
        };
        for message in &messages {
            message.ack_with(answer).await.map_err(failed)?;
        }
        self.last_accepted = positions.last().copied();
        accepted
    }

    /// Earlier messages are with another replica. If that one lives, it goes on alone. If not, the
    /// server sends them again after a while.
    async fn wait_or_make_way(&mut self, info: &Info) -> Result<()> {
        let bytes: usize = self.held.values().map(|(_, own)| own.payload.len()).sum();
        let is_full = bytes as i64 > 4 * MOST_BATCH_BYTES;
        if info.num_waiting == 0 && !is_full {
            return Ok(());
        }
        for (_, message) in std::mem::take(&mut self.held).into_values() {
            message.ack_with(AckKind::Nak(None)).await.map_err(failed)?;
        }
        self.standby = Some(Standby::from(info));
        Ok(())
    }

    async fn info(&self) -> Result<Info> {
        self.consumer.get_info().await.map_err(failed)
    }
}

impl From<&Info> for Standby {
    fn from(info: &Info) -> Self {
        Self {
            deliveries: info.delivered.consumer_sequence,
            quiet_since: Instant::now(),
        }
    }
}

fn progress(info: &Info) -> Progress {
    Progress {
        floor: Position {
            in_stream: info.ack_floor.stream_sequence,
            first_delivery: Some(info.ack_floor.consumer_sequence),
        },
        unacknowledged: info.num_ack_pending,
    }
}
