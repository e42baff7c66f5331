//! The handle on a database, and the one path that every statement takes.

pub(crate) mod backend;
mod capture;
mod connect;
mod connection;
mod errors;
mod exclusive;
mod files;
mod health;
mod link;
mod open;
mod own_tables;
mod pool;
mod retry;
mod savepoints;
mod scope;
mod session;
mod shared_commit;
mod shared_writes;
mod transaction;
mod write_counts;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Weak};
use std::time::Duration;

use backend::{ExecuteResult, Intent, Row, Statement};
pub(crate) use capture::Capture;
pub(crate) use connect::{native_url, sqlite_file};
pub use connection::Connection;
pub use errors::store_error;
pub(crate) use exclusive::Exclusive;
pub(crate) use link::Pooler;
pub use open::DbOptions;
pub use own_tables::MigrateMode;
use own_tables::OwnTables;
pub(crate) use pool::Borrower;
use pool::Pool;
use scope::Scope;
pub(crate) use shared_commit::{Part, Receipt, SharedCommit};
use tokio::sync::watch::{Receiver, Sender};
use tokio::sync::{Mutex, OwnedMutexGuard};
use transaction::OpenTransaction;
pub use transaction::Transaction;
pub(crate) use write_counts::Counters;

use crate::dialect::Dialect;
use crate::{Result, StoreError, StoreErrorKind};

/// SQLite's limit, which is the lowest. It holds on every database, so that code moves between
/// them.
pub(crate) const MOST_PARAMETERS: usize = 32_766;

const WRITER_IS_TAKEN: &str = "another writer held the database";

/// A pool of connections to one database. Cloning it is cheap.
///
/// A [`Transaction`] derefs to a `Db` too, so a function that takes `&Db` runs inside or outside of
/// one.
///
/// ```
/// use sestina_data::{Db, Result};
///
/// # use sestina_manual::tables::*;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> sestina_data::Result<()> {
/// # let db = sestina_data::testing::TestDb::new(&MIGRATIONS).await;
/// async fn count_orders(db: &Db) -> Result<u64> {
///     db.repo::<OrderRow>().all().count().await
/// }
///
/// let transaction = db.begin().await?;
/// transaction.repo::<OrderRow>().insert(NewOrderRow { total: 5 }).await?;
/// assert_eq!(count_orders(&transaction).await?, 1);
///
/// transaction.commit().await?;
/// assert_eq!(count_orders(&db).await?, 1);
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct Db {
    shared: Arc<Shared>,
    /// Weak, so that a repository that outlives its transaction does not keep it open.
    transaction: Option<Weak<OpenTransaction>>,
    /// False for bookkeeping, which is not what an audited request does.
    is_audited: bool,
    borrower: Borrower,
}

struct Shared {
    pool: Pool,
    /// One connection, so that a busy pool does not make the service unready. A database in memory
    /// has none.
    for_readiness: Option<Pool>,
    /// When a readiness check last wrote to a SQLite file.
    room_found_at: std::sync::Mutex<Option<std::time::Instant>>,
    dialect: Dialect,
    patience: Duration,
    first_version: u8,
    /// SQLite's writers queue here in order. Its own busy handler polls, and can starve one.
    writers: Arc<Mutex<()>>,
    /// Weak, since it has a handle on this.
    shared_writes: std::sync::Mutex<Weak<SharedCommit<()>>>,
    statements: AtomicU64,
    own_tables: OwnTables,
    committed_events: Sender<()>,
    counters: Arc<Counters>,
}

type WritersTurn = Option<OwnedMutexGuard<()>>;

impl Db {
    /// Connects to `sqlite://data/app.db`, `postgres://…`, `mysql://…` or a JDBC URL. A missing
    /// SQLite file is made.
    pub async fn connect(url: &str) -> Result<Self> {
        DbOptions::new().connect(url).await
    }

    pub(crate) fn first_version(&self) -> i64 {
        self.shared.first_version.into()
    }

    /// The kind of database.
    pub fn dialect(&self) -> Dialect {
        self.shared.dialect
    }

    /// Waits up to a second for the connections in use, and closes all of them.
    pub async fn close(&self) {
        if let Some(for_readiness) = &self.shared.for_readiness {
            for_readiness.close().await;
        }
        self.shared.pool.close().await;
    }

    /// How many statements the repositories have sent through this pool. A test can hold a number
    /// of queries to it.
    pub fn statement_count(&self) -> u64 {
        self.shared.statements.load(Ordering::Relaxed)
    }

    /// The same database, for bookkeeping that is not what an audited request does, such as
    /// counting a failed login. A write through it makes no audit entry, and its changes are not
    /// recorded.
    #[must_use]
    pub fn unaudited(&self) -> Self {
        Self {
            is_audited: false,
            ..self.clone()
        }
    }

    pub(crate) fn borrowed_by(&self, borrower: Borrower) -> Self {
        Self {
            borrower,
            ..self.clone()
        }
    }

    pub(crate) fn patience(&self) -> Duration {
        self.shared.patience
    }

    pub(crate) fn pool_id(&self) -> usize {
        Arc::as_ptr(&self.shared).addr()
    }

    pub(crate) fn own_tables(&self) -> &OwnTables {
        &self.shared.own_tables
    }

    pub(crate) fn write_counters(&self) -> Arc<Counters> {
        Arc::clone(&self.shared.counters)
    }

    /// Changes each time that this pool commits an event.
    pub(crate) fn committed_events(&self) -> Receiver<()> {
        self.shared.committed_events.subscribe()
    }

    pub(crate) async fn fetch(&self, statement: Statement) -> Result<Vec<Row>> {
        let statement = self.admit(statement)?;
        let intent = statement.intent;
        let savepoint = self.savepoint_for(intent).await?;
        let db = savepoint.as_deref().unwrap_or(self);

        let is_lone_read = intent == Intent::Read && self.borrower == Borrower::Program;
        let _turn = match is_lone_read && matches!(self.scope()?, Scope::Pool) {
            true => Some(self.shared.pool.read_turn(statement.text()).await?),
            false => None,
        };
        let mut connection = db.hold_for(intent, statement.changed_table).await?;
        let outcome = connection.lease().fetch(statement).await;
        let rows = connection.settle(outcome, intent)?;

        if intent != Intent::Read && !rows.is_empty() {
            db.note_write();
        }
        commit(savepoint).await.map(|()| rows)
    }

    pub(crate) async fn execute(&self, statement: Statement) -> Result<ExecuteResult> {
        let statement = self.admit(statement)?;
        let intent = statement.intent;
        let savepoint = self.savepoint_for(intent).await?;
        let db = savepoint.as_deref().unwrap_or(self);

        let mut connection = db.hold_for(intent, statement.changed_table).await?;
        let outcome = connection.lease().execute(statement).await;
        let done = connection.settle(outcome, intent)?;

        if done.rows > 0 {
            db.note_write();
        }
        commit(savepoint).await.map(|()| done)
    }

    /// A lone write in an ambient transaction gets a savepoint, so that its failure leaves the rest
    /// usable.
    async fn savepoint_for(&self, intent: Intent) -> Result<Option<Transaction>> {
        if intent == Intent::Read {
            return Ok(None);
        }
        match self.scope()? {
            Scope::Ambient(ambient) => Box::pin(self.begin_savepoint(&ambient)).await.map(Some),
            Scope::Pool | Scope::Transaction(_) => Ok(None),
        }
    }

    fn admit(&self, statement: Statement) -> Result<Statement> {
        if statement.parameter_count() > MOST_PARAMETERS {
            let message = format!("a statement can hold at most {MOST_PARAMETERS} values");
            return Err(StoreError::new(StoreErrorKind::Invalid, message));
        }
        self.shared.statements.fetch_add(1, Ordering::Relaxed);
        Ok(match self.borrower {
            // Its tables grow a thousandfold in a burst, which a plan that is kept would not know.
            Borrower::Outbox => statement.used_once(),
            Borrower::Program | Borrower::Consumer => statement,
        })
    }
}

async fn commit(savepoint: Option<Transaction>) -> Result<()> {
    match savepoint {
        Some(savepoint) => Box::pin(savepoint.commit()).await,
        None => Ok(()),
    }
}

impl Shared {
    async fn writers_turn(&self) -> Result<WritersTurn> {
        if self.dialect.features().has_concurrent_writers {
            return Ok(None);
        }
        self.wait_for(&self.writers, WRITER_IS_TAKEN)
            .await
            .map(Some)
    }

    async fn wait_for<T>(
        &self,
        lock: &Arc<Mutex<T>>,
        otherwise: &str,
    ) -> Result<OwnedMutexGuard<T>> {
        tokio::time::timeout(self.patience, Arc::clone(lock).lock_owned())
            .await
            .map_err(|_| self.busy(otherwise))
    }

    fn busy(&self, why: &str) -> StoreError {
        StoreError::new(
            StoreErrorKind::Busy,
            format!("{why} for more than {:?}", self.patience),
        )
    }
}

impl std::fmt::Debug for Db {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Db")
            .field("dialect", &self.dialect())
            .finish_non_exhaustive()
    }
}
