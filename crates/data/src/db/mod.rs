//! The handle on a database, and the one path that every statement takes.

pub(crate) mod backend;
mod connection;
mod enclosing;
mod errors;
mod migrate;
mod open;
mod reach;
mod transaction;

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Weak};
use std::time::Duration;

use backend::{Dialect, Done, Intent, Pool, Pooled, Row, Statement, on_each};
pub use connection::Connection;
pub use errors::store_error;
pub use migrate::Migrations;
pub use open::DbOptions;
use tokio::sync::{Mutex, OnceCell, OwnedMutexGuard, watch};
use transaction::Ongoing;
pub use transaction::Transaction;

use crate::{Result, StoreError, StoreErrorKind};

/// SQLite's limit, which is the lowest. It holds on every database, so that code moves between them.
pub(crate) const MOST_PARAMETERS: usize = 32_766;

/// A pool of connections to one database. Cloning it is cheap.
///
/// A [`Transaction`] derefs to a `Db` too, so a function that takes `&Db` runs inside or outside of one.
#[derive(Clone)]
pub struct Db {
    shared: Arc<Shared>,
    /// Weak, so that a repository that outlives its transaction does not keep it open.
    transaction: Option<Weak<Ongoing>>,
    is_audited: bool,
}

struct Shared {
    pool: Pool,
    dialect: Dialect,
    patience: Duration,
    /// SQLite's writers queue here in order. Its own busy handler polls, and can starve one.
    writers: Arc<Mutex<()>>,
    /// Orders the processes that migrate one SQLite file.
    lock_file: Option<PathBuf>,
    statements: AtomicU64,
    reach: reach::Reach,
    own_tables: OnceCell<()>,
    committed_events: watch::Sender<()>,
}

type WritersTurn = Option<OwnedMutexGuard<()>>;

impl Db {
    /// Connects to `sqlite://data/app.db`, `postgres://…` or `mysql://…`. A missing SQLite file is made.
    pub async fn connect(url: &str) -> Result<Self> {
        DbOptions::new().connect(url).await
    }

    /// The kind of database.
    pub fn dialect(&self) -> Dialect {
        self.shared.dialect
    }

    /// Asks the database for a sign of life, as a readiness check does.
    pub fn ping(&self) -> impl Future<Output = Result<()>> + Send + use<> {
        let db = self.clone();
        async move {
            db.hold(Intent::Read)
                .await?
                .raw()
                .run_script("SELECT 1")
                .await
                .map_err(store_error)
        }
    }

    /// Waits for the connections in use, and closes all of them.
    pub async fn close(&self) {
        on_each!(&self.shared.pool, Pool(pool) => pool.close().await);
    }

    /// How many statements the repositories have sent through this pool. A test can hold a number of queries to it.
    pub fn statement_count(&self) -> u64 {
        self.shared.statements.load(Ordering::Relaxed)
    }

    /// The same database, for bookkeeping that is not what an audited request does, such as counting a failed login.
    /// A write through it makes no audit entry, and its changes are not recorded.
    #[must_use]
    pub fn unaudited(&self) -> Self {
        Self {
            is_audited: false,
            ..self.clone()
        }
    }

    pub(crate) fn pool_id(&self) -> usize {
        Arc::as_ptr(&self.shared).addr()
    }

    pub(crate) fn own_tables(&self) -> &OnceCell<()> {
        &self.shared.own_tables
    }

    /// Changes each time that this pool commits an event.
    pub(crate) fn committed_events(&self) -> watch::Receiver<()> {
        self.shared.committed_events.subscribe()
    }

    pub(crate) async fn fetch(&self, statement: Statement) -> Result<Vec<Row>> {
        if statement.intent == Intent::Read || self.enclosing().is_none() {
            return self.fetch_as_is(statement).await;
        }
        let in_savepoint = async {
            let transaction = self.begin().await?;
            let rows = transaction.fetch_as_is(statement).await?;
            transaction.commit().await.map(|()| rows)
        };
        Box::pin(in_savepoint).await
    }

    pub(crate) async fn execute(&self, statement: Statement) -> Result<Done> {
        if self.enclosing().is_none() {
            return self.execute_as_is(statement).await;
        }
        let in_savepoint = async {
            let transaction = self.begin().await?;
            let done = transaction.execute_as_is(statement).await?;
            transaction.commit().await.map(|()| done)
        };
        Box::pin(in_savepoint).await
    }

    async fn fetch_as_is(&self, statement: Statement) -> Result<Vec<Row>> {
        let intent = self.admit(&statement)?;
        let mut connection = self.hold(intent).await?;
        let outcome = connection.raw().fetch(statement).await;
        if intent != Intent::Read && outcome.as_ref().is_ok_and(|rows| !rows.is_empty()) {
            self.note_write();
        }
        connection.settle(outcome, intent)
    }

    pub(crate) async fn execute_as_is(&self, statement: Statement) -> Result<Done> {
        let intent = self.admit(&statement)?;
        let mut connection = self.hold(intent).await?;
        let outcome = connection.raw().execute(statement).await;
        if outcome.as_ref().is_ok_and(|done| done.rows > 0) {
            self.note_write();
        }
        connection.settle(outcome, intent)
    }

    fn admit(&self, statement: &Statement) -> Result<Intent> {
        if statement.parameter_count() > MOST_PARAMETERS {
            let message = format!("a statement can hold at most {MOST_PARAMETERS} values");
            return Err(StoreError::new(StoreErrorKind::Invalid, message));
        }
        self.shared.statements.fetch_add(1, Ordering::Relaxed);
        Ok(statement.intent)
    }
}

impl Shared {
    async fn acquire(&self) -> Result<Pooled> {
        Ok(
            on_each!(&self.pool, Pool(pool) => Pooled: self.reach.unless_down(pool.acquire()).await?),
        )
    }

    async fn writers_turn(&self) -> Result<WritersTurn> {
        match self.dialect {
            Dialect::Sqlite => self
                .wait_for(&self.writers, "another writer held the database")
                .await
                .map(Some),
            _ => Ok(None),
        }
    }

    async fn wait_for<T>(
        &self,
        lock: &Arc<Mutex<T>>,
        otherwise: &str,
    ) -> Result<OwnedMutexGuard<T>> {
        tokio::time::timeout(self.patience, Arc::clone(lock).lock_owned())
            .await
            .map_err(|_| {
                StoreError::new(
                    StoreErrorKind::Busy,
                    format!("{otherwise} for more than {:?}", self.patience),
                )
            })
    }
}

impl std::fmt::Debug for Db {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Db")
            .field("dialect", &self.dialect())
            .finish_non_exhaustive()
    }
}
