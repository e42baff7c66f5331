//! A connection for changing the schema, apart from the pool, which must not get its settings and
//! its locks.

use std::fs::File;

use super::backend::{ExecuteResult, Raw, Row, Statement};
use super::files::lock_file;
use super::link::{Link, Pooler};
use super::pool::Lease;
use super::{Db, WritersTurn, store_error};
use crate::{Result, misuse};

/// Dropping it frees the server's locks, even if the caller is cancelled.
pub(crate) struct Exclusive {
    source: Source,
    _turn: WritersTurn,
    _sqlite_lock: Option<File>,
}

enum Source {
    Own(Box<Link>),
    /// The data of a database in memory lives as long as the pool's one connection.
    Pool(Box<Lease>),
}

impl Db {
    /// On SQLite it waits for every other process that holds one.
    pub(crate) async fn exclusive(&self) -> Result<Exclusive> {
        if self.transaction.is_some() {
            return Err(misuse("migrations can't run inside a transaction"));
        }
        let connector = self.shared.pool.connector();
        let sqlite_lock = match connector.lock_path() {
            Some(path) => Some(
                lock_file(path)
                    .await
                    .map_err(|error| store_error(error.into()))?,
            ),
            None => None,
        };
        let turn = self.shared.writers_turn().await?;

        let source = if connector.is_in_memory() {
            Source::Pool(Box::new(self.shared.pool.acquire(self.borrower).await?))
        } else {
            let link = Box::pin(connector.connect_to_migrate()).await;
            let link = link.map_err(|error| connector.out_of_reach(error))?;
            Source::Own(Box::new(link))
        };
        Ok(Exclusive {
            source,
            _turn: turn,
            _sqlite_lock: sqlite_lock,
        })
    }
}

impl Exclusive {
    pub fn raw(&mut self) -> Raw<'_> {
        match &mut self.source {
            Source::Own(link) => link.raw(),
            Source::Pool(lease) => lease.raw(),
        }
    }

    pub fn is_in_memory(&self) -> bool {
        matches!(self.source, Source::Pool(_))
    }

    pub fn pooler(&self) -> Option<&Pooler> {
        match &self.source {
            Source::Own(link) => link.pooler.as_ref(),
            Source::Pool(_) => None,
        }
    }

    pub async fn fetch(&mut self, statement: Statement) -> sqlx::Result<Vec<Row>> {
        self.raw().fetch(statement.used_once()).await
    }

    pub async fn execute(&mut self, statement: Statement) -> sqlx::Result<ExecuteResult> {
        self.raw().execute(statement.used_once()).await
    }

    pub async fn close(self) {
        if let Source::Own(link) = self.source {
            link.close().await;
        }
    }
}
