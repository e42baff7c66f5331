//! Events that are never lost: written with their change, relayed at least once, and applied once.
//!
//! ```
//! use sestina_data::outbox::{Consumer, Event, Outbox, Received};
//! use sestina_data::{Db, Result, Uuid};
//!
//! #[derive(serde::Serialize, serde::Deserialize)]
//! struct OrderPlaced {
//!     order: Uuid,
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
//! // `db` is the transaction that also marks the event as done.
//! async fn bill(db: Db, placed: Received<OrderPlaced>) -> Result<()> {
//!     let invoice = NewInvoiceRow { order_id: placed.order };
//!     db.repo::<InvoiceRow>().insert(invoice).await?;
//!     Ok(())
//! }
//!
//! # use sestina_manual::tables::*;
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> sestina_data::Result<()> {
//! # let db = sestina_data::testing::TestDb::new(&MIGRATIONS).await;
//! let billing = Consumer::new("billing").on(bill);
//! let outbox = Outbox::open(&db).await?.consumer(billing);
//!
//! let transaction = db.begin().await?;
//! let order = transaction.repo::<OrderRow>().insert(NewOrderRow { total: 5 }).await?;
//! transaction.publish(&OrderPlaced { order: order.id }).await?;
//! transaction.commit().await?;
//!
//! // A service passes the outbox to `App::worker`, which does this all the time.
//! outbox.deliver().await?;
//! assert_eq!(db.repo::<InvoiceRow>().all().count().await?, 1);
//! # Ok(()) }
//! ```

mod broker;
mod consume;
mod consumer;
mod dead_letters;
mod envelope;
mod event;
mod gauges;
mod inbox;
#[cfg(feature = "kafka")]
mod kafka;
#[cfg(feature = "nats")]
mod nats;
mod numbering;
mod relay;
mod rows;
mod running;
mod sql;
mod stalls;
mod subscriptions;
#[cfg(any(feature = "kafka", feature = "nats"))]
mod waves;

use std::sync::Arc;
use std::time::Duration;

pub use broker::{Broker, Delivery};
pub use consumer::Consumer;
pub use dead_letters::DeadLetter;
pub use envelope::Envelope;
pub use event::{Event, Received};
pub use inbox::Inbox;
#[cfg(feature = "kafka")]
pub use kafka::{Kafka, KafkaBuilder, KafkaTopic};
#[cfg(feature = "nats")]
pub use nats::Nats;
use relay::Relay;
use rows::{InboxRow, OutboxRow, State};
use stalls::Stalls;
use tokio::sync::{Semaphore, watch};

use crate::db::Borrower;
use crate::retention::ago;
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
    /// The one turn of an event that may be what ends the process.
    suspects: Arc<Semaphore>,
    stalls: Stalls,
}

impl Outbox {
    /// Makes the tables if they are not there, or brings them up to date.
    pub async fn open(db: &Db) -> Result<Self> {
        let db = db
            .with_own_tables(sestina_schema::own_tables::Feature::Outbox)
            .await?;
        if let Err(cause) = numbering::catch_up_with_the_clock(&db).await {
            tracing::warn!(%cause, "can't move the events' numbers on, so after a restore they would repeat");
        }
        let retention = Duration::from_secs(7 * 86_400);
        Ok(Self {
            db: db.borrowed_by(Borrower::Outbox),
            broker: None,
            consumers: Vec::new(),
            retention,
            arrivals: watch::Sender::default(),
            suspects: Arc::new(Semaphore::new(1)),
            stalls: Stalls::default(),
        })
    }

    /// Sends events through a broker. Without one, they reach the consumers that share this
    /// database.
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

    /// How long a relayed event is kept: 7 days unless set. A consumer knows a repeat for twice as
    /// long.
    pub fn retention(self, retention: Duration) -> Self {
        Self { retention, ..self }
    }

    /// Relays and consumes until nothing is due, for a test. What goes to a broker comes back only
    /// to a running outbox.
    pub async fn deliver(&self) -> Result<()> {
        self.subscribe().await?;
        let mut relay = Relay::new(self);
        let mut is_busy = true;
        while is_busy {
            let relayed = relay.relay_batch().await?;
            if let Some(cause) = relayed.failure {
                return Err(cause);
            }
            is_busy = relayed.seen > 0;
            for consumer in &self.consumers {
                is_busy |= self.consume_in_turn(consumer).await?;
            }
        }
        Ok(())
    }

    /// Deletes what was delivered longer ago than the retention, as a running outbox does. Returns
    /// how many rows.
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
}

impl std::fmt::Debug for Outbox {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Outbox")
            .field("db", &self.db)
            .finish_non_exhaustive()
    }
}
