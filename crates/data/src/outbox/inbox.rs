use tokio::sync::watch;

use super::Envelope;
use super::event::Wire;
use super::rows::{InboxRow, NewInboxRow, State, Subscription};
use super::stalls::Stall;
use crate::{Db, Result, Utc, Uuid};

/// Where a [`Broker`](super::Broker) puts what it has for one consumer.
pub struct Inbox {
    pub(super) db: Db,
    pub(super) consumer: &'static str,
    /// Those that it handles in this replica.
    #[cfg(feature = "kafka")]
    pub(super) topics: Vec<&'static str>,
    pub(super) arrivals: watch::Sender<()>,
    pub(super) stall: Stall,
}

impl Inbox {
    /// The consumer's name, which is the same in every replica.
    pub fn consumer(&self) -> &str {
        self.consumer
    }

    /// Stores a message, unless it is a repeat or of another topic. One that is no event becomes a
    /// dead letter.
    pub async fn accept(&self, message: &[u8]) -> Result<()> {
        self.accept_all([message]).await
    }

    /// Like [`accept`](Self::accept) for each of the messages in turn, in one transaction.
    pub async fn accept_all(&self, messages: impl IntoIterator<Item: AsRef<[u8]>>) -> Result<()> {
        let row_of = |message: _| self.row_of(AsRef::as_ref(&message));
        let rows = messages.into_iter().map(row_of).collect();
        self.store(rows).await
    }

    pub(super) async fn store(&self, mut rows: Vec<NewInboxRow>) -> Result<()> {
        // From the table, since a newer replica may handle a topic that this one doesn't know.
        let own = Subscription::CONSUMER.eq(self.consumer);
        let wanted = self.db.repo().filter(own).fetch_all().await?;
        let is_wanted = |row: &NewInboxRow| wanted.iter().any(|own| own.topic == row.topic);
        rows.retain(|row| row.state == State::Dead || is_wanted(row));

        if !rows.is_empty() {
            let inbox = self.db.repo::<InboxRow>();
            inbox.insert_all_skipping_duplicates(rows).await?;
            self.arrivals.send_replace(());
        }
        self.stall.note_success();
        Ok(())
    }

    pub(super) fn row_of(&self, message: &[u8]) -> NewInboxRow {
        let message = String::from_utf8_lossy(message).replace('\0', "\u{FFFD}");
        match Wire::read(&message) {
            Ok(wire) => {
                let event = Envelope {
                    id: wire.id,
                    topic: wire.topic,
                    aggregate: wire.aggregate,
                    message,
                };
                NewInboxRow::pending(self.consumer, event)
            }
            Err(why) => self.dead_row(Uuid::now_v7(), message, why),
        }
    }

    /// For a message that is no event.
    pub(super) fn dead_row(&self, id: Uuid, message: String, why: String) -> NewInboxRow {
        let unknown = Envelope {
            id,
            topic: String::new(),
            aggregate: String::new(),
            message,
        };
        tracing::error!(consumer = self.consumer, event = %unknown.id, cause = why, "a message is a dead letter");
        NewInboxRow {
            state: State::Dead,
            error: Some(why),
            ..NewInboxRow::pending(self.consumer, unknown)
        }
    }
}

impl NewInboxRow {
    pub(super) fn pending(
        consumer: &str,
        Envelope {
            id,
            topic,
            aggregate,
            message,
        }: Envelope,
    ) -> Self {
        let consumer = consumer.to_owned();
        let state = State::Pending;
        let due_at = Utc::now();
        Self {
            consumer,
            event_id: id,
            topic,
            aggregate,
            message,
            state,
            attempts: 0,
            error: None,
            due_at,
        }
    }
}
