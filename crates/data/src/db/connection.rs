use std::sync::Arc;

use tokio::sync::{OwnedMappedMutexGuard, OwnedMutexGuard};

use super::backend::{Intent, Pooled, Raw};
use super::transaction::{self, Active, Ongoing};
use super::{Db, WritersTurn, store_error};
use crate::{Result, StoreErrorKind, misuse};

/// A connection for raw sqlx, from [`Db::connection`].
///
/// Inside a transaction it is the transaction's only connection, so drop it before you use a repository again.
pub struct Connection(Held);

enum Held {
    Pooled {
        connection: Pooled,
        _turn: WritersTurn,
    },
    InTransaction {
        active: OwnedMappedMutexGuard<Option<Active>, Active>,
        ongoing: Arc<Ongoing>,
    },
}

impl Db {
    /// Lends a connection for raw sqlx: the transaction's, if this is one. Tenants and soft delete don't apply to it.
    ///
    /// Drop the transaction after a raw statement fails. On MySQL a deadlock has ended it, and `commit` can't tell.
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
        self.hold(Intent::Read).await
    }

    pub(super) async fn hold(&self, intent: Intent) -> Result<Connection> {
        let Some(ongoing) = self
            .ongoing()?
            .or_else(|| Some(Arc::clone(&self.enclosing()?.ongoing)))
        else {
            let turn = if intent == Intent::Read {
                None
            } else {
                self.shared.writers_turn().await?
            };
            return Ok(Connection(Held::Pooled {
                connection: self.shared.acquire().await?,
                _turn: turn,
            }));
        };
        let slot = ongoing.lock(&self.shared).await?;
        let mut active =
            OwnedMutexGuard::try_map(slot, Option::as_mut).map_err(|_| transaction::ended())?;
        active.unseen_outcomes += 1;
        Ok(Connection(Held::InTransaction { active, ongoing }))
    }
}

impl Connection {
    /// sqlx's connection, for code that runs on several databases.
    pub fn raw(&mut self) -> Raw<'_> {
        match &mut self.0 {
            Held::Pooled { connection, .. } => connection.raw(),
            Held::InTransaction { active, .. } => active.begun.raw(),
        }
    }

    /// sqlx's connection, or an error if the database is not SQLite.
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

    /// PostgreSQL ends a transaction at its first error. The others are made to, so that all behave alike.
    pub(super) fn settle<T>(mut self, outcome: sqlx::Result<T>, intent: Intent) -> Result<T> {
        let outcome = outcome.map_err(store_error);
        if let Held::InTransaction { active, ongoing } = &mut self.0 {
            active.unseen_outcomes -= 1;
            if let Err(error) = &outcome
                && !(intent == Intent::TryInsert && error.kind() == StoreErrorKind::Unique)
            {
                ongoing.fail();
            }
        }
        outcome
    }
}
