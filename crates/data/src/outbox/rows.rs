//! The tables, which `migrations/*/0002_events.sql` describes.

use sea_query::{InsertStatement, OnConflict};

use crate::db::backend::Intent;
use crate::{ColumnType, DateTime, Dialect, Entity, Result, Transaction, Utc, Uuid};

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

#[derive(Clone, Copy, PartialEq, ColumnType)]
pub enum State {
    Pending,
    Done,
    Dead,
}

impl Transaction {
    /// Waits for another relay's transaction to end.
    pub(super) async fn take_relay_turn(&self) -> Result<()> {
        self.lock(RELAY_SLOT).await
    }

    /// Waits for another transaction with an event of this aggregate, so that their numbers follow their commits.
    pub(super) async fn take_aggregate_turn(&self, aggregate: &str) -> Result<()> {
        // FNV-1a, since every release must choose the same slot.
        let hash = aggregate.bytes().fold(0x811C_9DC5_u32, |hash, byte| {
            (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193)
        });
        self.lock(i32::from((hash ^ (hash >> 16)) as u16)).await
    }

    async fn lock(&self, slot: i32) -> Result<()> {
        // It has one writer at a time anyway.
        if self.dialect() == Dialect::Sqlite {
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
