//! One open connection, and what is known of its state.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use sqlx::Connection as _;
use tokio::time::Instant;

use super::backend::{Driver, Raw, on_each};
use super::session::ServerSession;

pub(crate) struct Link {
    pub driver: Driver,
    /// `None` for a database with no server.
    pub session: Option<Arc<ServerSession>>,
    /// Set if each transaction may get another connection of the server's.
    pub pooler: Option<Pooler>,
    /// False if no statement may stay prepared.
    pub keeps_statements: bool,
    pub(super) condition: Condition,
    /// Set while a statement may be running: how long it may go on once nobody waits for it.
    pub(super) grace: Option<Duration>,
    /// Stops the statement that SQLite is running, once.
    pub(super) interrupt: Option<Arc<AtomicBool>>,
    pub(super) is_in_transaction: bool,
    pub(super) opened_at: Instant,
    pub(super) released_at: Instant,
}

/// What follows from a pooler that lends the server's connection for one transaction at a time.
#[derive(Clone)]
pub(crate) struct Pooler {
    /// What a connection of one's own is told once, and this one in each transaction.
    pub transaction_setup: String,
    /// The part of that which the URL asks for, such as a search path. It may be empty.
    pub url_setup: String,
    /// Whether a prepared statement runs rightly outside of a transaction.
    pub needs_no_transaction: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Condition {
    Settled,
    /// A statement failed, was dropped halfway or was raw, so answers may still be on their way.
    Unsettled,
    /// It works, but leads to a server that takes no writes.
    ReadOnly,
    /// It went silent.
    Lost,
}

impl Link {
    pub fn new(driver: Driver, session: Option<ServerSession>) -> Self {
        Self {
            driver,
            session: session.map(Arc::new),
            pooler: None,
            keeps_statements: true,
            condition: Condition::Settled,
            grace: None,
            interrupt: None,
            is_in_transaction: false,
            opened_at: Instant::now(),
            released_at: Instant::now(),
        }
    }

    pub fn raw(&mut self) -> Raw<'_> {
        self.driver.raw()
    }

    pub(super) fn set_interrupt(&self, is_wanted: bool) {
        if let Some(interrupt) = &self.interrupt {
            interrupt.store(is_wanted, Ordering::Relaxed);
        }
    }

    pub(super) fn is_clean(&self) -> bool {
        self.condition == Condition::Settled && !self.is_in_transaction
    }

    pub async fn close(self) {
        // One that can't say goodbye is closed all the same.
        drop(on_each!(self.driver, Driver(connection) => connection.close().await));
    }
}
