//! Copies a consumer's dead letters to a topic, as Spring's `DeadLetterPublishingRecoverer` writes
//! them. Each is sent at least once.
//!
//! A dead letter's `due_at` says when it is to be sent. A replica puts that off while it tries, and
//! for good once it has succeeded. A replay sets it back, so one that dies again is sent again.

use std::convert::Infallible;
use std::time::Duration;

use futures_util::future::join_all;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::producer::Producer;
use super::record::{Bytes, Fetched, Record};
use crate::outbox::Inbox;
use crate::outbox::rows::{InboxRow, State};
use crate::{Changes, DateTime, Filter, Result, Utc};

const BATCH: u32 = 20;
const POLL: Duration = Duration::from_secs(1);
const CLAIM_LASTS: Duration = Duration::from_secs(30);
/// The start of the year 9000, which every database can store.
const NEVER: DateTime<Utc> = DateTime::from_timestamp_secs(221_845_392_000).unwrap();
/// In the place of a Java exception's class.
const EXCEPTION: &str = "sestina.DeadLetter";

pub(super) struct Forwarder<'k> {
    pub producer: &'k Producer,
    pub inbox: &'k Inbox,
    pub group: &'k str,
    pub suffix: &'k str,
}

/// What is needed of an inbox's message.
#[derive(Deserialize)]
struct Stored {
    kafkarecord: Fetched,
    data: Option<Box<RawValue>>,
}

impl Forwarder<'_> {
    pub async fn run(&self) -> Infallible {
        loop {
            match self.forward_batch().await {
                Ok(count) if count == BATCH as usize => {}
                Ok(_) => tokio::time::sleep(POLL).await,
                Err(cause) => {
                    tracing::warn!(%cause, "a dead letter can't be sent to its topic");
                    tokio::time::sleep(POLL * 5).await;
                }
            }
        }
    }

    /// Returns how many were due.
    async fn forward_batch(&self) -> Result<usize> {
        let own = is_due().and(InboxRow::CONSUMER.eq(self.inbox.consumer()));
        // By time, so that those which keep failing go to the back.
        let due = self.inbox.db.repo().filter(own);
        let rows = due
            .order_by(InboxRow::DUE_AT.asc())
            .limit(BATCH)
            .fetch_all()
            .await?;

        let mut claimed = Vec::new();
        for row in &rows {
            if self
                .put_off(row, is_due(), Utc::now() + CLAIM_LASTS)
                .await?
            {
                claimed.push(row);
            }
        }
        let outcomes = join_all(claimed.into_iter().map(|row| self.forward(row))).await;
        outcomes.into_iter().collect::<Result<()>>()?;
        Ok(rows.len())
    }

    async fn forward(&self, row: &InboxRow) -> Result<()> {
        // One that came through another broker has no topic to go to.
        if let Ok(stored) = serde_json::from_str::<Stored>(&row.message) {
            let partition = stored.kafkarecord.partition;
            let record = self.record(stored, row.error.as_deref().unwrap_or_default());
            self.producer.send(&record, Some(partition)).await?;
        }
        // It is due again if it was replayed meanwhile.
        let is_still_claimed = InboxRow::DUE_AT.gt(Utc::now());
        self.put_off(row, is_still_claimed, NEVER).await.map(drop)
    }

    async fn put_off(
        &self,
        row: &InboxRow,
        only_if: Filter<InboxRow>,
        until: DateTime<Utc>,
    ) -> Result<bool> {
        let still_dead = InboxRow::SEQ
            .eq(row.seq)
            .and(InboxRow::STATE.eq(State::Dead));
        let same = self.inbox.db.repo().filter(still_dead.and(only_if));
        let changed = same.modify(Changes::new().set(InboxRow::DUE_AT, until));
        Ok(changed.await? > 0)
    }

    fn record(&self, stored: Stored, error: &str) -> Record {
        let original = stored.kafkarecord;
        let mut record = original.record;
        if original.value_is_data {
            let data = stored.data.as_deref().unwrap_or(RawValue::NULL);
            record.value = Some(Bytes::of(data.get().as_bytes()));
        }
        let topic = record.topic.clone();
        record.topic += self.suffix;
        record
            .headers
            .retain(|(name, _)| !name.starts_with("kafka_dlt-exception-"));

        let mut add = |name: &str, value: &[u8]| {
            record.add_header(&format!("kafka_dlt-{name}"), value);
        };
        add("exception-fqcn", EXCEPTION.as_bytes());
        add("exception-cause-fqcn", EXCEPTION.as_bytes());
        add("exception-message", error.as_bytes());
        add(
            "exception-stacktrace",
            format!("{EXCEPTION}: {error}").as_bytes(),
        );
        add("original-topic", topic.as_bytes());
        add("original-partition", &original.partition.to_be_bytes());
        add("original-offset", &original.offset.to_be_bytes());
        add("original-timestamp", &original.timestamp.to_be_bytes());
        add(
            "original-timestamp-type",
            original.timestamp_type.as_bytes(),
        );
        add("original-consumer-group", self.group.as_bytes());
        record
    }
}

fn is_due() -> Filter<InboxRow> {
    let is_dead = InboxRow::STATE.eq(State::Dead);
    is_dead.and(InboxRow::DUE_AT.lte(Utc::now()))
}
