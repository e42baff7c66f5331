//! Keeps the relay and the consumers going, through any outage.

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::join_all;
use sestina_common::{Gauge, Worker};
use tokio::time::{Instant, sleep, timeout_at};

use super::relay::Relay;
use super::{Consumer, Inbox, Outbox};
use crate::Result;

/// How soon another process's work is noticed. This one's own is noticed at once.
pub(super) const POLL: Duration = Duration::from_secs(1);
/// A relay that keeps up waits for this long, so that under load its batches are worth their cost.
const GATHERING: Duration = Duration::from_millis(10);
const PAUSE_AFTER_NOTHING_SENT: Duration = Duration::from_millis(250);
const PRUNE_EVERY: Duration = Duration::from_secs(600);

impl Worker for Outbox {
    async fn run(&self) {
        tokio::join!(
            self.keep_relaying(),
            self.keep_consuming(),
            self.keep_pruning()
        );
    }

    async fn gauges(&self) -> Result<Vec<Gauge>, Box<dyn std::error::Error + Send + Sync>> {
        Ok(self.measure().await)
    }
}

impl Outbox {
    async fn keep_relaying(&self) {
        let stall = self.stalls.add("relaying");
        let mut commits = self.db.committed_events();
        let mut relay = Relay::new(self);
        loop {
            stall.note_attempt();
            commits.mark_unchanged();
            let relayed = match relay.relay_batch().await {
                Ok(relayed) => relayed,
                Err(cause) => {
                    stall.note_failure(&cause);
                    sleep(POLL).await;
                    continue;
                }
            };
            match &relayed.failure {
                Some(cause) => stall.note_failure(cause),
                None if relay.has_failures() => {}
                None => stall.note_success(),
            }

            if relayed.seen == 0 {
                let next_poll = Instant::now() + POLL;
                let until = relay.next_due().map_or(next_poll, |due| due.min(next_poll));
                drop(timeout_at(until, commits.changed()).await);
            } else if relayed.sent == 0 && relayed.failure.is_some() {
                // It may be the whole broker that fails.
                sleep(PAUSE_AFTER_NOTHING_SENT).await;
            } else if !relayed.was_full() {
                sleep(GATHERING).await;
            }
        }
    }

    async fn keep_consuming(&self) {
        let stall = self.stalls.add("subscribing");
        while let Err(cause) = self.subscribe().await {
            stall.note_attempt();
            tracing::error!(%cause, "the consumers can't start");
            sleep(POLL).await;
        }
        drop(stall);

        let run = |consumer| async move {
            tokio::join!(self.keep_receiving(consumer), self.consume(consumer));
        };
        join_all(self.consumers.iter().map(run)).await;
    }

    async fn keep_receiving(&self, consumer: &Arc<Consumer>) {
        let Some(broker) = &self.broker else { return };
        let inbox = Inbox {
            db: self.db.clone(),
            consumer: consumer.name,
            #[cfg(feature = "kafka")]
            topics: consumer.handlers.keys().copied().collect(),
            arrivals: self.arrivals.clone(),
            stall: self.stalls.add("receiving"),
        };
        loop {
            // It may wait for messages as long as it likes, so only its failures count as a stall.
            match broker.fill(&inbox).await {
                Ok(()) => {
                    inbox.stall.note_success();
                    tokio::task::yield_now().await;
                }
                Err(cause) => {
                    inbox.stall.note_failure(&cause);
                    sleep(POLL).await;
                }
            }
        }
    }

    async fn keep_pruning(&self) {
        loop {
            if let Err(cause) = self.prune().await {
                tracing::warn!(%cause, "the outbox can't be pruned");
            }
            sleep(PRUNE_EVERY).await;
        }
    }
}
