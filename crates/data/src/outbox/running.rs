//! Keeps the relay and the consumers going, through any outage.

use std::time::Duration;

use futures_util::future::join_all;
use sestina_common::{Gauge, Worker};
use tokio::sync::watch;
use tokio::time::{sleep, timeout};

use super::rows::{InboxRow, OutboxRow, State};
use super::{Consumer, Inbox, Outbox, relay};
use crate::{DateTime, Result, Utc};

/// How soon another process's work is noticed. This one's own is noticed at once.
const POLL: Duration = Duration::from_secs(1);
const PRUNE_EVERY: Duration = Duration::from_secs(600);

impl Worker for Outbox {
    async fn run(&self) {
        let consume = async {
            while let Err(cause) = self.subscribe().await {
                tracing::error!(%cause, "the consumers can't start");
                sleep(POLL).await;
            }
            join_all(
                self.consumers
                    .iter()
                    .map(|consumer| self.run_consumer(consumer)),
            )
            .await
        };
        let prune = async {
            loop {
                if let Err(cause) = self.prune().await {
                    tracing::warn!(%cause, "the outbox can't be pruned");
                }
                sleep(PRUNE_EVERY).await;
            }
        };
        tokio::join!(
            repeat("relaying", self.db.committed_events(), || self.relay()),
            consume,
            prune
        );
    }

    async fn gauges(&self) -> Result<Vec<Gauge>, Box<dyn std::error::Error + Send + Sync>> {
        let unsent = || relay::unpublished(&self.db);
        let inbox = |state| self.db.repo().filter(InboxRow::STATE.eq(state));
        let (outbox_lag, unsent) = (
            age(unsent().min(OutboxRow::CREATED_AT).await?),
            unsent().count().await?,
        );
        let inbox_lag = age(inbox(State::Pending).min(InboxRow::CREATED_AT).await?);
        let (pending, dead) = (
            inbox(State::Pending).count().await?,
            inbox(State::Dead).count().await?,
        );
        Ok(vec![
            Gauge::new(
                "outbox_lag_seconds",
                "The age of the oldest event that is not relayed",
                outbox_lag,
            ),
            Gauge::new(
                "outbox_pending_events",
                "The events that are not relayed",
                unsent as f64,
            ),
            Gauge::new(
                "inbox_lag_seconds",
                "How long the oldest received event has waited",
                inbox_lag,
            ),
            Gauge::new(
                "inbox_pending_events",
                "The received events that are not applied",
                pending as f64,
            ),
            Gauge::new(
                "inbox_dead_letters",
                "The events that a consumer gave up on",
                dead as f64,
            ),
        ])
    }
}

impl Outbox {
    async fn run_consumer(&self, consumer: &Consumer) {
        let receive = async {
            let Some(broker) = &self.broker else { return };
            let inbox = Inbox {
                db: self.db.clone(),
                consumer: consumer.name,
                arrivals: self.arrivals.clone(),
            };
            let never = watch::Sender::default();
            repeat("receiving", never.subscribe(), || async {
                broker.fill(&inbox).await.map(|()| true)
            })
            .await;
        };
        tokio::join!(
            receive,
            repeat("consuming", self.arrivals.subscribe(), || consumer
                .consume(&self.db))
        );
    }
}

/// A step says whether it found work. An outage is logged when it starts and when it ends.
async fn repeat<F: Future<Output = Result<bool>>>(
    task: &str,
    mut news: watch::Receiver<()>,
    step: impl Fn() -> F,
) {
    let mut is_failing = false;
    loop {
        news.mark_unchanged();
        let outcome = step().await;
        match (
            &outcome,
            std::mem::replace(&mut is_failing, outcome.is_err()),
        ) {
            (Err(cause), false) => tracing::warn!(task, %cause, "events are held up"),
            (Ok(_), true) => tracing::info!(task, "events flow again"),
            _ => {}
        }
        match outcome {
            Ok(true) => tokio::task::yield_now().await,
            Ok(false) => drop(timeout(POLL, news.changed()).await),
            Err(_) => sleep(POLL).await,
        }
    }
}

fn age(time: Option<DateTime<Utc>>) -> f64 {
    time.and_then(|time| (Utc::now() - time).to_std().ok())
        .unwrap_or_default()
        .as_secs_f64()
}
