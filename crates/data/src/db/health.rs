//! What a readiness check asks, on a connection of its own.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::errors::is_out_of_room;
use super::pool::Lease;
use super::{Db, store_error};
use crate::{Dialect, Isolation, Result, StoreError, StoreErrorKind, locked};

const WAIT_FOR_WRITERS: Duration = Duration::from_millis(200);
/// Anyone may ask for readiness, and must not hold up the writers by that.
const TRIAL_STANDS: Duration = Duration::from_millis(500);

impl Db {
    /// Asks the database for a sign of life. It is the readiness check of a service that only
    /// reads.
    pub fn ping(&self) -> impl Future<Output = Result<()>> + Send + use<> {
        let db = self.clone();
        async move {
            let answer = db.lease_for_readiness().await?.run_script("SELECT 1").await;
            answer.map_err(store_error)
        }
    }

    /// Like [`ping`](Self::ping), but it also fails if the database takes no writes: it is a
    /// standby, or has no room. After a failover the pool then connects anew, so it finds the
    /// primary without waiting for a request. It changes nothing.
    pub fn ping_writable(&self) -> impl Future<Output = Result<()>> + Send + use<> {
        let db = self.clone();
        async move {
            let lacks_room = db.shared.pool.lacks_room().load(Ordering::Relaxed);
            let is_fresh = |at: Instant| at.elapsed() < TRIAL_STANDS;
            if !lacks_room && locked(&db.shared.room_found_at).is_some_and(is_fresh) {
                return db.ping().await;
            }
            let turn = tokio::time::timeout(WAIT_FOR_WRITERS, db.shared.writers_turn()).await;
            let Ok(Ok(_turn)) = turn else {
                if lacks_room {
                    return Err(StoreError::new(
                        StoreErrorKind::Unavailable,
                        "the database has no room",
                    ));
                }
                // A queue of our own writers is no reason to be unready.
                return db.ping().await;
            };
            let grammar = db.dialect().grammar();
            let mut lease = db.lease_for_readiness().await?;
            let begin = grammar.begin(Isolation::ReadCommitted);
            lease.begin(begin).await.map_err(store_error)?;

            let obstacles = lease.raw().text_rows(grammar.obstacles_to_writing()).await;
            if !obstacles.map_err(store_error)?.is_empty() {
                lease.note_read_only();
                db.shared.pool.retire_all();
                let why = "the database is read-only";
                return Err(StoreError::new(StoreErrorKind::Unavailable, why));
            }
            db.try_the_room(lease).await
        }
    }

    async fn lease_for_readiness(&self) -> Result<Lease> {
        match &self.shared.for_readiness {
            Some(own) => own.acquire(self.borrower).await,
            None => self.shared.pool.acquire(self.borrower).await,
        }
    }

    /// Writes more than a usual transaction does, and rolls it back. A server is only asked after it
    /// has refused a write, since each trial leaves dead rows in its catalog.
    async fn try_the_room(&self, mut lease: Lease) -> Result<()> {
        let lacks_room = self.shared.pool.lacks_room();
        let is_file = self.dialect() == Dialect::Sqlite && self.shared.for_readiness.is_some();
        let is_due = is_file || lacks_room.load(Ordering::Relaxed);
        if let Some(trial) = self.dialect().grammar().trial_write().filter(|_| is_due) {
            match lease.run_script(trial).await {
                Err(error) if is_file || is_out_of_room(&error) => {
                    lacks_room.store(true, Ordering::Relaxed);
                    return Err(store_error(error));
                }
                // A user who may not make temporary tables can't tell, and the next write will.
                Ok(()) | Err(_) => lacks_room.store(false, Ordering::Relaxed),
            }
            *locked(&self.shared.room_found_at) = is_file.then(Instant::now);
        }
        lease.rollback().await.map_err(store_error)
    }
}
