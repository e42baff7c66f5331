//! Opens a pool.

use std::sync::Arc;
use std::time::Duration;

use super::connect::{Connector, Login, native_url};
use super::pool::{Borrower, Pool};
use super::{Db, Shared};
use crate::Result;

/// How to connect, for when [`Db::connect`]'s defaults don't fit.
#[derive(Debug, Clone)]
pub struct DbOptions {
    max_connections: u32,
    patience: Duration,
    login: Login,
    first_version: u8,
}

impl Default for DbOptions {
    fn default() -> Self {
        Self {
            max_connections: 10,
            patience: Duration::from_secs(15),
            login: Login::default(),
            first_version: 1,
        }
    }
}

impl DbOptions {
    /// At most 10 connections, and 15 seconds of patience.
    pub fn new() -> Self {
        Self::default()
    }

    /// The size of the pool. The readiness check has one more connection, for itself.
    #[must_use]
    pub fn max_connections(self, count: u32) -> Self {
        Self {
            max_connections: count.max(1),
            ..self
        }
    }

    /// How long a statement waits for a connection, for a lock, or for a sign that the server is
    /// still at work on it. It may be up to a day.
    #[must_use]
    pub fn patience(self, patience: Duration) -> Self {
        Self {
            patience: patience.clamp(Duration::from_millis(1), Duration::from_secs(86_400)),
            ..self
        }
    }

    /// The user, in place of the URL's. Spring keeps it apart, as `spring.datasource.username`.
    #[must_use]
    pub fn user(mut self, name: &str) -> Self {
        self.login.user = Some(name.to_owned());
        self
    }

    /// The password, in place of the URL's. It needs no escaping here.
    #[must_use]
    pub fn password(mut self, password: &str) -> Self {
        self.login.password = Some(password.to_owned());
        self
    }

    /// What a new row has in its version column: 1 unless set. JPA starts at 0.
    #[must_use]
    pub fn first_version(self, first_version: u8) -> Self {
        Self {
            first_version,
            ..self
        }
    }

    /// Connects to the database that the URL's scheme names. No error repeats the URL, which may
    /// hold a password.
    pub async fn connect(&self, url: &str) -> Result<Db> {
        let url = self.login.added_to(native_url(url)?)?;
        let connector = Box::pin(Connector::open(&url, self.patience)).await?;
        let connector = Arc::new(connector);
        let pool_of = |size| Pool::new(Arc::clone(&connector), size, self.patience);
        let shared = Shared {
            dialect: connector.dialect(),
            pool: pool_of(self.max_connections as usize)?,
            for_readiness: (!connector.is_in_memory())
                .then(|| pool_of(1))
                .transpose()?,
            room_found_at: Default::default(),
            patience: self.patience,
            first_version: self.first_version,
            writers: Default::default(),
            shared_writes: Default::default(),
            statements: Default::default(),
            own_tables: Default::default(),
            committed_events: Default::default(),
            counters: Default::default(),
        };
        Ok(Db {
            shared: Arc::new(shared),
            transaction: None,
            is_audited: true,
            borrower: Borrower::Program,
        })
    }
}
