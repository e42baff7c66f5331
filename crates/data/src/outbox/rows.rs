//! The tables, which `migrations/*/0002_events.sql` describes.

use sea_query::{InsertStatement, OnConflict};

use super::sql;
use crate::db::backend::Intent;
use crate::{ColumnType, DateTime, Entity, Record, Result, Transaction, Utc, Uuid};

const RELAY_SLOT: i32 = -1;

#[derive(Entity)]
#[entity(table = "sestina_outbox")]
pub struct OutboxRow {
    #[column(key, generated)]
    pub seq: i64,
    pub id: Uuid,
    pub topic: String,
    pub aggregate: String,
    pub data: String,
    pub trace: Option<String>,
    #[column(created)]
    pub created_at: DateTime<Utc>,
    pub published_at: Option<DateTime<Utc>>,
}

#[derive(PartialEq, Entity)]
#[entity(table = "sestina_subscriptions")]
pub struct Subscription {
    #[column(key)]
    pub consumer: String,
    #[column(key)]
    pub topic: String,
}

#[derive(Entity)]
#[entity(table = "sestina_inbox")]
pub struct InboxRow {
    #[column(key, generated)]
    pub seq: i64,
    pub consumer: String,
    pub event_id: Uuid,
    pub topic: String,
    pub aggregate: String,
    pub message: String,
    pub state: State,
    pub attempts: i32,
    pub error: Option<String>,
    pub due_at: DateTime<Utc>,
    #[column(created)]
    pub created_at: DateTime<Utc>,
    #[column(updated)]
    pub updated_at: DateTime<Utc>,
}

/// What is read of an event to decide whether to take it.
#[derive(Record)]
pub struct Heading {
    #[column(key)]
    pub seq: i64,
    pub aggregate: String,
    /// The size of its data or its message.
    pub bytes: i64,
}

/// A batch ends once it has this much, so that large events don't fill the memory.
pub const MOST_BATCH_BYTES: i64 = 4 << 20;

#[derive(Record)]
struct Slot {
    #[column(key)]
    _slot: i32,
}

#[derive(Clone, Copy, PartialEq, ColumnType)]
pub enum State {
    Pending,
    Done,
    Dead,
}

impl Transaction {
    /// Waits for the relays' transactions to end, and keeps new ones out.
    pub(super) async fn stop_relays(&self) -> Result<()> {
        self.lock(RELAY_SLOT).await
    }

    /// Keeps the subscriptions as they are. Any number of relays can do so at once.
    pub(super) async fn hold_subscriptions(&self) -> Result<()> {
        if !self.dialect().features().has_concurrent_writers {
            return Ok(());
        }
        let for_share = self.dialect().grammar().for_share();
        let text = format!("SELECT slot FROM sestina_locks WHERE slot = {RELAY_SLOT} {for_share}");
        if sql::select::<Slot>(self, &text, Vec::new())
            .await?
            .is_empty()
        {
            self.stop_relays().await?;
        }
        Ok(())
    }

    /// Waits for another transaction with an event of this aggregate, so that their numbers follow
    /// their commits.
    pub(super) async fn take_aggregate_turn(&self, aggregate: &str) -> Result<()> {
        // FNV-1a, since every release must choose the same slot.
        let hash = aggregate.bytes().fold(0x811C_9DC5_u32, |hash, byte| {
            (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193)
        });
        self.lock(i32::from((hash ^ (hash >> 16)) as u16)).await
    }

    async fn lock(&self, slot: i32) -> Result<()> {
        if !self.dialect().features().has_concurrent_writers {
            return Ok(());
        }
        let lock = InsertStatement::new()
            .into_table("sestina_locks")
            .columns(["slot"])
            .values_panic([slot.into()])
            .on_conflict(OnConflict::column("slot").update_column("slot").to_owned())
            .to_owned();
        self.execute(self.dialect().render(&lock, Intent::Write))
            .await
            .map(drop)
    }
}
