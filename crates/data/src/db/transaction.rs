use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use sestina_common::Recording;
use tokio::sync::{Mutex, OwnedMutexGuard};

use super::backend::{Begun, Dialect, Pool, on_each};
use super::enclosing::Savepoints;
use super::{Db, Shared, WritersTurn, store_error};
use crate::audit::{self, Capture};
use crate::{Result, StoreError, misuse};

/// A transaction that spans every repository made from it. Dropped without a commit, it rolls back.
///
/// After a statement fails, it can only be rolled back.
#[must_use = "a transaction rolls back unless it is committed"]
pub struct Transaction {
    db: Db,
    pub(super) ongoing: Arc<Ongoing>,
    is_outermost: bool,
    is_committed: bool,
}

pub(super) struct Ongoing {
    pub active: Arc<Mutex<Option<Active>>>,
    pub has_failed: Arc<AtomicBool>,
    /// Set if it is a savepoint in an enclosing transaction.
    savepoint_turn: Option<OwnedMutexGuard<()>>,
    /// Set if an audited request began it.
    capture: Option<Arc<Capture>>,
}

pub(super) struct Active {
    pub begun: Begun,
    /// Raw and cancelled statements, which may have failed unnoticed.
    pub unseen_outcomes: usize,
    pub savepoints: Savepoints,
    has_events: bool,
    _turn: WritersTurn,
}

impl Db {
    /// Starts a transaction. Inside one, it joins it: both must commit for either to count.
    pub async fn begin(&self) -> Result<Transaction> {
        if let Some(ongoing) = self.ongoing()? {
            return Ok(Transaction {
                db: self.clone(),
                ongoing,
                is_outermost: false,
                is_committed: false,
            });
        }
        if let Some(enclosing) = self.enclosing() {
            return self.begin_savepoint(&enclosing).await;
        }
        let turn = self.shared.writers_turn().await?;
        // A deferred SQLite transaction that reads and then writes fails at once if another process wrote between.
        let statement = if self.dialect() == Dialect::Sqlite {
            "BEGIN IMMEDIATE"
        } else {
            "BEGIN"
        };
        #[cfg_attr(not(feature = "mysql"), allow(clippy::match_single_binding))]
        let begun = match &self.shared.pool {
            // Dropped during its BEGIN, this driver would give the connection back inside a transaction.
            #[cfg(feature = "mysql")]
            Pool::MySql(pool) => {
                let pool = pool.clone();
                let begin = tokio::spawn(async move { pool.begin().await });
                let begin = async { begin.await.unwrap_or(Err(sqlx::Error::WorkerCrashed)) };
                Begun::MySql(self.shared.reach.unless_down(begin).await?)
            }
            pool => {
                on_each!(pool, Pool(pool) => Begun: self.shared.reach.unless_down(pool.begin_with(statement)).await?)
            }
        };
        let active = Active {
            begun,
            unseen_outcomes: 0,
            savepoints: Default::default(),
            has_events: false,
            _turn: turn,
        };
        Ok(self.transaction_on(Arc::new(Mutex::new(Some(active))), None))
    }

    pub(super) fn transaction_on(
        &self,
        active: Arc<Mutex<Option<Active>>>,
        savepoint_turn: Option<OwnedMutexGuard<()>>,
    ) -> Transaction {
        let capture = self
            .recording()
            .map(|recording| Arc::new(Capture::new(recording)));
        let ongoing = Arc::new(Ongoing {
            active,
            has_failed: Arc::default(),
            savepoint_turn,
            capture,
        });
        let db = Self {
            transaction: Some(Arc::downgrade(&ongoing)),
            ..self.clone()
        };
        Transaction {
            db,
            ongoing,
            is_outermost: true,
            is_committed: false,
        }
    }

    /// A write of an audited request needs a transaction, for its entry to commit in.
    pub(crate) async fn begin_if_audited(&self) -> Result<Option<(Transaction, Arc<Capture>)>> {
        if self.capture().is_none() && (self.transaction.is_some() || self.recording().is_none()) {
            return Ok(None);
        }
        let transaction = self.begin().await?;
        let capture = transaction.capture().ok_or_else(ended)?;
        Ok(Some((transaction, capture)))
    }

    pub(super) fn note_write(&self) {
        self.capture().inspect(|capture| capture.note_write());
    }

    fn recording(&self) -> Option<Arc<Recording>> {
        Recording::current().filter(|_| self.is_audited)
    }

    fn capture(&self) -> Option<Arc<Capture>> {
        self.transaction
            .as_ref()?
            .upgrade()?
            .capture
            .clone()
            .filter(|_| self.is_audited)
    }

    pub(super) fn ongoing(&self) -> Result<Option<Arc<Ongoing>>> {
        self.transaction
            .as_ref()
            .map(|transaction| transaction.upgrade().ok_or_else(ended))
            .transpose()
    }
}

impl Transaction {
    /// Makes the changes last.
    pub async fn commit(self) -> Result<()> {
        let capture = self.ongoing.capture.as_ref().filter(|_| self.is_outermost);
        let Some((recording, written)) =
            capture.and_then(|capture| Some((Arc::clone(&capture.recording), capture.take()?)))
        else {
            return self.finish().await;
        };
        if recording.pool_id != Some(self.pool_id()) {
            return self.finish().await.map(|()| recording.defer(&written));
        }
        let Some(entry) = recording.entry_for(&written) else {
            return self.finish().await;
        };
        audit::insert(&self.unaudited(), entry.clone()).await?;
        self.finish().await.map(|()| recording.committed(entry))
    }

    async fn finish(mut self) -> Result<()> {
        let mut slot = self.ongoing.lock(&self.db.shared).await?;
        if self.is_outermost && self.ongoing.savepoint_turn.is_some() {
            return slot
                .as_mut()
                .ok_or_else(ended)?
                .release_savepoint()
                .await
                .map(|()| self.is_committed = true);
        }
        self.is_committed = true;
        if !self.is_outermost {
            return slot.as_ref().map(drop).ok_or_else(ended);
        }
        let mut active = slot.take().ok_or_else(ended)?;
        // PostgreSQL answers the COMMIT of a failed transaction by rolling back without an error.
        if active.unseen_outcomes > 0 && self.dialect() == Dialect::Postgres {
            active
                .begun
                .raw()
                .run_script("SELECT 1")
                .await
                .map_err(store_error)?;
        }
        on_each!(active.begun, Begun(begun) => begun.commit().await.map_err(store_error))?;
        self.db
            .shared
            .committed_events
            .send_if_modified(|()| active.has_events);
        Ok(())
    }

    pub(crate) async fn note_event(&self) -> Result<()> {
        self.note_write();
        self.ongoing
            .lock(&self.db.shared)
            .await?
            .as_mut()
            .ok_or_else(ended)?
            .has_events = true;
        Ok(())
    }

    /// Undoes the changes now. Dropping the transaction does so in the background.
    pub async fn rollback(self) -> Result<()> {
        self.ongoing.fail();
        let mut slot = self
            .db
            .shared
            .wait_for(&self.ongoing.active, STILL_LENT)
            .await?;
        if let Some(active) = slot
            .as_mut()
            .filter(|_| self.ongoing.savepoint_turn.is_some())
        {
            return active.undo_failed_savepoint().await;
        }
        match slot.take() {
            Some(active) => {
                on_each!(active.begun, Begun(begun) => begun.rollback().await.map_err(store_error))
            }
            None => Ok(()),
        }
    }
}

const STILL_LENT: &str = "the transaction's connection was in use";

impl Ongoing {
    pub fn fail(&self) {
        self.has_failed.store(true, Ordering::SeqCst);
    }

    pub async fn lock(&self, shared: &Shared) -> Result<OwnedMutexGuard<Option<Active>>> {
        let mut slot = shared.wait_for(&self.active, STILL_LENT).await?;
        if self.has_failed.load(Ordering::SeqCst) {
            return Err(misuse(
                "a part of this transaction failed or was not committed, so it can only roll back",
            ));
        }
        if let Some(active) = slot.as_mut() {
            active.undo_failed_savepoint().await?;
        }
        Ok(slot)
    }
}

pub(super) fn ended() -> StoreError {
    misuse("this transaction has ended")
}

impl Deref for Transaction {
    type Target = Db;

    fn deref(&self) -> &Db {
        &self.db
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        if !self.is_committed {
            self.ongoing.fail();
        }
    }
}

impl std::fmt::Debug for Transaction {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Transaction")
            .field("db", &self.db)
            .finish_non_exhaustive()
    }
}
