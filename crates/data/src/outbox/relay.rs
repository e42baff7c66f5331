//! Moves events out of the outbox: to the broker, or straight to the inboxes.
//!
//! It keeps no position, since a transaction with an earlier number may commit later.

use super::broker::DynBroker;
use super::rows::{InboxRow, NewInboxRow, NewSubscription, OutboxRow, Subscription};
use super::{Envelope, Outbox};
use crate::{Changes, Db, Dialect, Query, Result, StoreErrorKind, Transaction, Utc};

const BATCH: u32 = 100;

pub(super) fn unpublished(db: &Db) -> Query<OutboxRow> {
    db.repo().filter(OutboxRow::PUBLISHED_AT.is_null())
}

impl Outbox {
    /// Relays one batch. Returns whether there was anything to relay.
    pub(super) async fn relay(&self) -> Result<bool> {
        if !unpublished(&self.db).exists().await? {
            return Ok(false);
        }
        match &self.broker {
            Some(broker) => self.relay_to(&**broker).await,
            None => self.relay_to_inboxes().await,
        }
        .map(|()| true)
    }

    /// Notes the consumers' topics. With no broker to do so, it gives a new one the events that are still kept.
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
        let transaction = self.turn().await?;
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
            let events = first_batch(kept).await?;
            fan_out(&transaction, &events, &new).await?;
            after = events.last().map(|last| last.seq);
        }
        transaction.commit().await
    }

    async fn relay_to_inboxes(&self) -> Result<()> {
        let transaction = self.turn().await?;
        let events = first_batch(unpublished(&transaction)).await?;
        fan_out(
            &transaction,
            &events,
            &transaction.repo::<Subscription>().all().fetch_all().await?,
        )
        .await?;
        mark_published(&transaction, &events).await?;
        transaction
            .commit()
            .await
            .map(|()| self.arrivals.send_replace(()))
    }

    /// Here the turn only saves repeats, since each relay sends in order. So it is done without on SQLite, where it
    /// would stop every writer while the broker answers, and when a frozen replica holds it.
    async fn relay_to(&self, broker: &dyn DynBroker) -> Result<()> {
        let turn = match self.db.dialect() {
            Dialect::Sqlite => None,
            _ => match self.turn().await {
                Err(error) if error.kind() == StoreErrorKind::Busy => None,
                turn => Some(turn?),
            },
        };
        let db = turn.as_deref().unwrap_or(&self.db);
        let events = first_batch(unpublished(db)).await?;
        let (mut sent, mut outcome) = (0, Ok(()));
        while outcome.is_ok() && sent < events.len() {
            outcome = broker.send(&Envelope::of(&events[sent])?).await;
            sent += usize::from(outcome.is_ok());
        }
        mark_published(db, &events[..sent]).await?;
        if let Some(turn) = turn {
            turn.commit().await?;
        }
        outcome
    }

    async fn turn(&self) -> Result<Transaction> {
        let transaction = self.db.begin().await?;
        transaction.take_relay_turn().await.map(|()| transaction)
    }
}

async fn first_batch(events: Query<OutboxRow>) -> Result<Vec<OutboxRow>> {
    events
        .order_by(OutboxRow::SEQ.asc())
        .limit(BATCH)
        .fetch_all()
        .await
}

async fn fan_out(db: &Db, events: &[OutboxRow], subscriptions: &[Subscription]) -> Result<()> {
    let mut rows = Vec::new();
    for event in events {
        for subscription in subscriptions
            .iter()
            .filter(|subscription| subscription.topic == event.topic)
        {
            rows.push(NewInboxRow::pending(
                &subscription.consumer,
                Envelope::of(event)?,
            ));
        }
    }
    db.repo::<InboxRow>()
        .insert_all_skipping_duplicates(rows)
        .await
        .map(drop)
}

async fn mark_published(db: &Db, events: &[OutboxRow]) -> Result<()> {
    if !events.is_empty() {
        let own = db
            .repo()
            .filter(OutboxRow::SEQ.is_in(Vec::from_iter(events.iter().map(|event| event.seq))));
        own.modify(Changes::new().set(OutboxRow::PUBLISHED_AT, Utc::now()))
            .await?;
    }
    Ok(())
}
