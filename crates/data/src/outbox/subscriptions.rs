//! Which consumer gets which topic. It is stored, since the process that relays an event may not be
//! one that consumes it.

use super::rows::{InboxRow, NewInboxRow, NewSubscription, OutboxRow, State, Subscription};
use super::{Envelope, Outbox};
use crate::{Db, Result};

const BATCH: u32 = 100;

impl Outbox {
    /// For a topic that a consumer no longer handles: its events would otherwise go on arriving,
    /// and wait for good.
    pub async fn unsubscribe(&self, consumer: &str, topic: &str) -> Result<()> {
        let transaction = self.db.begin().await?;
        transaction.stop_relays().await?;
        transaction
            .repo::<Subscription>()
            .hard_delete((consumer.to_owned(), topic.to_owned()))
            .await?;
        let own = InboxRow::CONSUMER
            .eq(consumer)
            .and(InboxRow::TOPIC.eq(topic));
        transaction
            .repo()
            .filter(own.and(InboxRow::STATE.eq(State::Pending)))
            .hard_delete()
            .await?;
        transaction.commit().await
    }

    /// Notes the consumers' topics. With no broker to do so, it gives a new one the events that are
    /// still kept.
    pub(super) async fn subscribe(&self) -> Result<()> {
        let known = self.db.repo::<Subscription>().all().fetch_all().await?;
        let mut new = Vec::new();
        for consumer in &self.consumers {
            new.extend(
                consumer
                    .subscriptions()?
                    .filter(|subscription| !known.contains(subscription)),
            );
        }
        if new.is_empty() {
            return Ok(());
        }
        let transaction = self.db.begin().await?;
        transaction.stop_relays().await?;
        let rows = new.iter().map(|own| NewSubscription {
            consumer: own.consumer.clone(),
            topic: own.topic.clone(),
        });
        transaction
            .repo::<Subscription>()
            .insert_all_skipping_duplicates(rows)
            .await?;
        let mut after = self.broker.is_none().then_some(0);
        while let Some(seq) = after {
            let kept = transaction.repo().filter(
                OutboxRow::PUBLISHED_AT
                    .is_not_null()
                    .and(OutboxRow::SEQ.gt(seq)),
            );
            let rows = kept
                .order_by(OutboxRow::SEQ.asc())
                .limit(BATCH)
                .fetch_all()
                .await?;
            let events: Vec<_> = rows.iter().map(Envelope::of).collect::<Result<_>>()?;
            fan_out(&transaction, &events, &new).await?;
            after = rows.last().map(|last| last.seq);
        }
        transaction.commit().await
    }
}

/// Puts each event into the inbox of each consumer of its topic.
pub(super) async fn fan_out(
    db: &Db,
    events: &[Envelope],
    subscriptions: &[Subscription],
) -> Result<()> {
    let mut rows = Vec::new();
    for event in events {
        let interested = subscriptions.iter().filter(|own| own.topic == event.topic);
        rows.extend(interested.map(|own| NewInboxRow::pending(&own.consumer, event.clone())));
    }
    db.repo::<InboxRow>()
        .insert_all_skipping_duplicates(rows)
        .await
        .map(drop)
}
