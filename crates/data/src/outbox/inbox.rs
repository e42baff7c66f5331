use tokio::sync::watch;

use super::Envelope;
use super::event::Wire;
use super::rows::{InboxRow, NewInboxRow, State, Subscription};
use crate::{Db, Result, Utc, Uuid};

/// Where a [`Broker`](super::Broker) puts what it has for one consumer.
pub struct Inbox {
    pub(super) db: Db,
    pub(super) consumer: &'static str,
    pub(super) arrivals: watch::Sender<()>,
}

impl Inbox {
    /// The consumer's name, which is the same in every replica.
    pub fn consumer(&self) -> &str {
        self.consumer
    }

    /// Stores a message, unless it is a repeat or of another topic. One that is no event becomes a dead letter.
    pub async fn accept(&self, message: &[u8]) -> Result<()> {
        let message = String::from_utf8_lossy(message).replace('\0', "\u{FFFD}");
        let row = match Wire::read(&message) {
            Ok(Wire {
                id,
                topic,
                aggregate,
                ..
            }) => {
                // From the table, since a newer replica may handle a topic that this one doesn't know.
                let wanted = self
                    .db
                    .repo::<Subscription>()
                    .by_id((self.consumer.to_owned(), topic.clone()));
                if !wanted.exists().await? {
                    return Ok(());
                }
                NewInboxRow::pending(
                    self.consumer,
                    Envelope {
                        id,
                        topic,
                        aggregate,
                        message,
                    },
                )
            }
            Err(why) => {
                let unknown = Envelope {
                    id: Uuid::now_v7(),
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
        };
        self.db
            .repo::<InboxRow>()
            .insert_all_skipping_duplicates([row])
            .await?;
        self.arrivals.send_replace(());
        Ok(())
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
        let (consumer, state, due_at) = (consumer.to_owned(), State::Pending, Utc::now());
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
