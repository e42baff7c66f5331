use std::sync::Arc;

use tokio::sync::{OwnedMappedMutexGuard, OwnedMutexGuard};

use super::backend::{Intent, Raw};
use super::pool::Lease;
use super::scope::Scope;
use super::transaction::{self, Active, OpenTransaction};
use super::write_counts::PendingWrites;
use super::{Db, WritersTurn, store_error};
use crate::{Result, StoreErrorKind, misuse};

/// A connection for raw sqlx, from [`Db::connection`].
///
/// Inside a transaction it is the transaction's only connection, so drop it before you use a
/// repository again.
pub struct Connection(ConnectionSource);

#[expect(
    clippy::large_enum_variant,
    reason = "a box would cost each statement an allocation"
)]
enum ConnectionSource {
    Pooled {
        lease: Lease,
        writes: PendingWrites,
        _turn: WritersTurn,
    },
    InTransaction {
        active: OwnedMappedMutexGuard<Option<Active>, Active>,
        ongoing: Arc<OpenTransaction>,
    },
}

impl Db {
    /// Lends a connection for raw sqlx: the transaction's, if this is one. Tenants and soft delete
    /// don't apply to it.
    ///
    /// Drop the transaction after a raw statement fails. On MySQL a deadlock has ended it, and
    /// `commit` can't tell.
    ///
    /// Behind a pooler that does not carry prepared statements, only a transaction lends one.
    ///
    /// ```
    /// # use sestina_data::{Db, Result, sqlx, store_error};
    /// # async fn vacuum(db: &Db) -> Result<()> {
    /// sqlx::query("VACUUM").execute(db.connection().await?.sqlite()?).await.map_err(store_error)?;
    /// # Ok(()) }
    /// ```
    pub async fn connection(&self) -> Result<Connection> {
        // What raw SQL does can't be seen, so it counts as a change.
        self.note_write();
        let mut connection = self.hold(Intent::Read).await?;
        if let ConnectionSource::Pooled { lease, .. } = &mut connection.0
            && lease.pooler().is_some_and(|own| !own.needs_no_transaction)
        {
            return Err(misuse(
                "behind this pooler, raw SQL could get another client's statement or settings \
                 unless it runs in a transaction: use `db.begin().await?.connection()`",
            ));
        }
        connection.writes().add_raw_sql(&self.shared.counters);
        Ok(connection)
    }

    pub(super) async fn hold_for(
        &self,
        intent: Intent,
        changed_table: Option<&'static str>,
    ) -> Result<Connection> {
        let mut connection = self.hold(intent).await?;
        if let Some(table) = changed_table {
            connection.writes().add_table(&self.shared.counters, table);
        }
        Ok(connection)
    }

    pub(super) async fn hold(&self, intent: Intent) -> Result<Connection> {
        let ongoing = match self.scope()? {
            Scope::Transaction(ongoing) => ongoing,
            Scope::Ambient(ambient) => Arc::clone(&ambient.ongoing),
            Scope::Pool => {
                let turn = if intent == Intent::Read {
                    None
                } else {
                    self.shared.writers_turn().await?
                };
                return Ok(Connection(ConnectionSource::Pooled {
                    lease: self.shared.pool.acquire(self.borrower).await?,
                    writes: PendingWrites::default(),
                    _turn: turn,
                }));
            }
        };
        let slot = ongoing.lock(&self.shared).await?;
        let mut active =
            OwnedMutexGuard::try_map(slot, Option::as_mut).map_err(|_| transaction::ended())?;
        active.unseen_outcomes += 1;
        Ok(Connection(ConnectionSource::InTransaction {
            active,
            ongoing,
        }))
    }
}

impl Connection {
    /// sqlx's connection, for code that runs on several databases.
    pub fn raw(&mut self) -> Raw<'_> {
        self.lease().raw()
    }

    pub(super) fn lease(&mut self) -> &mut Lease {
        match &mut self.0 {
            ConnectionSource::Pooled { lease, .. } => lease,
            ConnectionSource::InTransaction { active, .. } => &mut active.lease,
        }
    }

    fn writes(&mut self) -> &mut PendingWrites {
        match &mut self.0 {
            ConnectionSource::Pooled { writes, .. } => writes,
            ConnectionSource::InTransaction { active, .. } => &mut active.writes,
        }
    }

    /// sqlx's connection, or an error if the database is not SQLite.
    #[cfg(not(sestina_no_sqlite))]
    pub fn sqlite(&mut self) -> Result<&mut sqlx::SqliteConnection> {
        match self.raw() {
            Raw::Sqlite(connection) => Some(connection),
            #[cfg(any(feature = "postgres", feature = "mysql"))]
            _ => None,
        }
        .ok_or_else(|| misuse("the database is not SQLite"))
    }

    /// sqlx's connection, or an error if the database is not PostgreSQL.
    #[cfg(feature = "postgres")]
    pub fn postgres(&mut self) -> Result<&mut sqlx::PgConnection> {
        match self.raw() {
            Raw::Postgres(connection) => Ok(connection),
            _ => Err(misuse("the database is not PostgreSQL")),
        }
    }

    /// sqlx's connection, or an error if the database is not MySQL or MariaDB.
    #[cfg(feature = "mysql")]
    pub fn mysql(&mut self) -> Result<&mut sqlx::MySqlConnection> {
        match self.raw() {
            Raw::MySql(connection) => Ok(connection),
            _ => Err(misuse("the database is not MySQL")),
        }
    }

    /// PostgreSQL ends a transaction at its first error. The others are made to, so that all behave
    /// alike.
    pub(super) fn settle<T>(mut self, outcome: sqlx::Result<T>, intent: Intent) -> Result<T> {
        let ConnectionSource::InTransaction { active, ongoing } = &mut self.0 else {
            return outcome.map_err(store_error);
        };
        active.unseen_outcomes -= 1;
        let outcome = outcome.map_err(|error| ongoing.noted(error));
        if let Err(error) = &outcome
            && !(intent == Intent::TryInsert && error.kind() == StoreErrorKind::Unique)
        {
            ongoing.fail();
        }
        outcome
    }
}
