//! What the outbox adds to `/metrics`.

use std::time::Duration;

use sestina_common::Gauge;
use tokio::time::timeout;

use super::rows::{InboxRow, OutboxRow, State};
use super::{Outbox, relay};
use crate::{DateTime, Result, Utc};

/// Less than `/metrics` waits for a worker.
const COUNTING_LASTS: Duration = Duration::from_millis(1800);

impl Outbox {
    pub(super) async fn measure(&self) -> Vec<Gauge> {
        // This one matters most when the database does not answer.
        let mut gauges = vec![Gauge::new(
            "events_stalled_seconds",
            "How long relaying, receiving or consuming has failed or hung in this process",
            self.stalls.longest().as_secs_f64(),
        )];
        match timeout(COUNTING_LASTS, self.count()).await {
            Ok(Ok(counted)) => gauges.extend(counted),
            Ok(Err(cause)) => tracing::warn!(%cause, "the outbox's gauges can't be read"),
            Err(_) => tracing::warn!("the outbox's gauges were not read in time"),
        }
        gauges
    }

    async fn count(&self) -> Result<Vec<Gauge>> {
        let unsent = || relay::unpublished(&self.db);
        let inbox = |state| self.db.repo().filter(InboxRow::STATE.eq(state));
        let outbox_lag = age(unsent().min(OutboxRow::CREATED_AT).await?);
        let unsent = unsent().count().await?;
        let inbox_lag = age(inbox(State::Pending).min(InboxRow::CREATED_AT).await?);
        let pending = inbox(State::Pending).count().await?;
        let dead = inbox(State::Dead).count().await?;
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

fn age(time: Option<DateTime<Utc>>) -> f64 {
    time.and_then(|time| (Utc::now() - time).to_std().ok())
        .unwrap_or_default()
        .as_secs_f64()
}
