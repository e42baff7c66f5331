//! What a readiness check asks.

use super::backend::Intent;
use super::{Db, store_error};
use crate::{Isolation, Result, StoreError, StoreErrorKind};

impl Db {
    /// Asks the database for a sign of life. It is the readiness check of a service that only
    /// reads.
    pub fn ping(&self) -> impl Future<Output = Result<()>> + Send + use<> {
        let db = self.clone();
        async move {
            let mut connection = db.hold(Intent::Read).await?;
            let answer = connection.lease().run_script("SELECT 1").await;
            answer.map_err(store_error)
        }
    }

    /// Like [`ping`](Self::ping), but it also fails if the database takes no writes, as a standby
    /// does. The pool then connects anew, so it finds the primary without waiting for a request.
    /// It changes nothing.
    pub fn ping_writable(&self) -> impl Future<Output = Result<()>> + Send + use<> {
        let db = self.clone();
        async move {
            let _turn = match db.dialect().features().has_concurrent_writers {
                true => None,
                false => match db.shared.writers.try_lock() {
                    Ok(turn) => Some(turn),
                    // A writer of ours is at work, and a queue of them is no reason to be unready.
                    Err(_) => return db.ping().await,
                },
            };
            let grammar = db.dialect().grammar();
            let mut lease = db.shared.pool.acquire(db.borrower).await?;
            let begin = grammar.begin(Isolation::ReadCommitted);
            lease.begin(begin).await.map_err(store_error)?;

            let obstacles = lease.raw().text_rows(grammar.obstacles_to_writing()).await;
            if !obstacles.map_err(store_error)?.is_empty() {
                lease.note_read_only();
                let why = "the database is read-only";
                return Err(StoreError::new(StoreErrorKind::Unavailable, why));
            }
            lease.rollback().await.map_err(store_error)
        }
    }
}
