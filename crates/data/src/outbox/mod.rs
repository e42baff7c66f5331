//! Events that are never lost: written with their change, relayed at least once, and applied once.
//!
//! ```
//! use sestina_data::outbox::{Consumer, Event, Outbox, Received};
//! use sestina_data::{Db, Result};
//!
//! #[derive(serde::Serialize, serde::Deserialize)]
//! struct OrderPlaced {
//!     order: i64,
//! }
//!
//! impl Event for OrderPlaced {
//!     const TOPIC: &str = "orders.placed";
//!
//!     fn aggregate(&self) -> String {
//!         format!("order/{}", self.order)
//!     }
//! }
//!
//! async fn bill(db: Db, placed: Received<OrderPlaced>) -> Result<()> {
//!     // `db` is the transaction that also marks the event as done.
//!     Ok(())
//! }
//!
//! # async fn demo(db: &Db) -> Result<()> {
//! let outbox = Outbox::open(db).await?.consumer(Consumer::new("billing").on(bill)); // For `App::worker`.
//!
//! let transaction = db.begin().await?;
//! transaction.publish(&OrderPlaced { order: 7 }).await?;
//! transaction.commit().await
//! # }
//! ```

mod broker;
mod consumer;
mod dead_letters;
mod event;
mod inbox;
#[cfg(feature = "nats")]
mod nats;
mod relay;
mod rows;
mod running;

use std::sync::Arc;
use std::time::Duration;

pub use broker::{Broker, Envelope};
pub use consumer::Consumer;
pub use dead_letters::DeadLetter;
pub use event::{Event, Received};
pub use inbox::Inbox;
#[cfg(feature = "nats")]
pub use nats::Nats;
use rows::{InboxRow, OutboxRow, State, Subscription};
use tokio::sync::watch;

use crate::own_tables::ago;
use crate::{Db, Result};

/// The relay and the consumers of one database. Pass it to `App::worker`, in every replica.
#[derive(Clone)]
#[must_use]
pub struct Outbox {
    db: Db,
    broker: Option<Arc<dyn broker::DynBroker>>,
    consumers: Vec<Arc<Consumer>>,
    retention: Duration,
    /// Tells this process's consumers that their inboxes have more.
    arrivals: watch::Sender<()>,
}

impl Outbox {
    /// Makes the tables if they are not there, or brings them up to date.
    pub async fn open(db: &Db) -> Result<Self> {
        let (db, retention) = (db.with_own_tables().await?, Duration::from_secs(7 * 86_400));
        Ok(Self {
            db,
            broker: None,
            consumers: Vec::new(),
            retention,
            arrivals: watch::Sender::default(),
        })
    }

    /// Sends events through a broker. Without one, they reach the consumers that share this database.
    pub fn broker(self, broker: impl Broker) -> Self {
        Self {
            broker: Some(Arc::new(broker)),
            ..self
        }
    }

    /// Runs a consumer in this process.
    pub fn consumer(mut self, consumer: Consumer) -> Self {
        self.consumers.push(Arc::new(consumer));
        self
    }

    /// How long a relayed event is kept: 7 days unless set. A consumer knows a repeat for twice as long.
    pub fn retention(self, retention: Duration) -> Self {
        Self { retention, ..self }
    }

    /// Relays and consumes until nothing is due, for a test. What goes to a broker comes back only to a running outbox.
    pub async fn deliver(&self) -> Result<()> {
        self.subscribe().await?;
        let mut is_busy = true;
        while is_busy {
            is_busy = self.relay().await?;
            for consumer in &self.consumers {
                is_busy |= consumer.consume(&self.db).await?;
            }
        }
        Ok(())
    }

    /// Deletes what was delivered longer ago than the retention, as a running outbox does. Returns how many rows.
    pub async fn prune(&self) -> Result<u64> {
        let relayed = self
            .db
            .repo()
            .filter(OutboxRow::PUBLISHED_AT.lt(ago(self.retention)));
        let is_old = InboxRow::UPDATED_AT.lt(ago(self.retention.saturating_mul(2)));
        let done = self
            .db
            .repo()
            .filter(InboxRow::STATE.eq(State::Done).and(is_old));
        Ok(relayed.hard_delete().await? + done.hard_delete().await?)
    }

    /// For a topic that a consumer no longer handles: its events would otherwise go on arriving, and wait for good.
    pub async fn unsubscribe(&self, consumer: &str, topic: &str) -> Result<()> {
        let transaction = self.db.begin().await?;
        transaction.take_relay_turn().await?;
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
}

impl std::fmt::Debug for Outbox {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Outbox")
            .field("db", &self.db)
            .finish_non_exhaustive()
    }
}
