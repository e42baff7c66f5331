use super::Outbox;
use super::rows::{InboxRow, State};
use crate::{Changes, DateTime, Page, PageRequest, Result, Utc, Uuid, optional};

/// An event that a consumer gave up on. It is kept until it is replayed or discarded.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct DeadLetter {
    /// The event's id.
    pub id: Uuid,
    /// The consumer's name.
    pub consumer: String,
    /// The event's topic, which is empty for a message that is no event.
    pub topic: String,
    /// The event's aggregate.
    pub aggregate: String,
    /// How often it was tried.
    pub attempts: u32,
    /// Why the last attempt failed.
    pub error: String,
    /// When that was.
    pub failed_at: DateTime<Utc>,
    /// The whole message.
    pub message: String,
}

impl Outbox {
    /// The dead letters of every consumer of this database, in the order in which they arrived.
    pub async fn dead_letters(&self, request: &PageRequest) -> Result<Page<DeadLetter>> {
        let dead = self
            .db
            .repo()
            .filter(InboxRow::STATE.eq(State::Dead))
            .order_by(InboxRow::SEQ.asc());
        Ok(dead.page(request).await?.map(|row| DeadLetter {
            id: row.event_id,
            consumer: row.consumer,
            topic: row.topic,
            aggregate: row.aggregate,
            attempts: row.attempts.unsigned_abs(),
            error: row.error.unwrap_or_default(),
            failed_at: row.updated_at,
            message: row.message,
        }))
    }

    /// Gives the dead letters of this event a fresh set of attempts. Returns how many there were.
    pub async fn replay(&self, id: Uuid) -> Result<u64> {
        self.revive(Some(id)).await
    }

    /// Like [`replay`](Self::replay), for every dead letter.
    pub async fn replay_all(&self) -> Result<u64> {
        self.revive(None).await
    }

    async fn revive(&self, id: Option<Uuid>) -> Result<u64> {
        let fresh = Changes::new()
            .set(InboxRow::STATE, State::Pending)
            .set(InboxRow::ATTEMPTS, 0);
        let replayed = self
            .change_dead(id, fresh.set(InboxRow::DUE_AT, Utc::now()))
            .await?;
        self.arrivals.send_replace(());
        Ok(replayed)
    }

    /// Gives up on the dead letters of this event for good. Returns how many there were.
    pub async fn discard(&self, id: Uuid) -> Result<u64> {
        self.change_dead(Some(id), Changes::new().set(InboxRow::STATE, State::Done))
            .await
    }

    async fn change_dead(&self, id: Option<Uuid>, changes: Changes<InboxRow>) -> Result<u64> {
        let dead = InboxRow::STATE
            .eq(State::Dead)
            .and(InboxRow::EVENT_ID.eq(optional(id)));
        self.db.repo().filter(dead).modify(changes).await
    }
}
