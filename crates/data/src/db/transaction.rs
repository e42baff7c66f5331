use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use sestina_common::{Pending, Recording};
use tokio::sync::{Mutex, OnceCell, OwnedMutexGuard};

use super::capture::{AuditOutcome, Capture};
use super::errors::is_conflict;
use super::pool::Lease;
use super::savepoints::Savepoints;
use super::write_counts::PendingWrites;
use super::{Db, Shared, WritersTurn, store_error};
use crate::{Isolation, Result, StoreError, misuse};

/// A transaction that spans every repository made from it. Dropped without a commit, it rolls back.
///
/// After a statement fails, it can only be rolled back.
///
/// ```
/// # use sestina_manual::tables::*;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> sestina_data::Result<()> {
/// # let db = sestina_data::testing::TestDb::new(&MIGRATIONS).await;
/// let transaction = db.begin().await?;
/// transaction.repo::<OrderRow>().insert(NewOrderRow { total: 5 }).await?;
/// drop(transaction);
///
/// assert!(!db.repo::<OrderRow>().all().exists().await?);
/// # Ok(()) }
/// ```
#[must_use = "a transaction rolls back unless it is committed"]
pub struct Transaction {
    db: Db,
    pub(super) ongoing: Arc<OpenTransaction>,
    is_outermost: bool,
    is_committed: bool,
}

/// Empty once the transaction has ended.
pub(super) type Slot = Arc<Mutex<Option<Active>>>;

pub(super) struct OpenTransaction {
    start: Start,
    pub isolation: Isolation,
    pub has_failed: Arc<AtomicBool>,
    /// Whether the database ended it, and asked for another try.
    pub had_conflict: AtomicBool,
    /// Set if an audited request began it.
    capture: Option<Arc<Capture>>,
}

pub(super) enum Start {
    Own(Slot),
    /// A savepoint in an ambient transaction, whose turn it has.
    Savepoint {
        slot: Slot,
        _turn: OwnedMutexGuard<()>,
    },
    /// A savepoint in a shared transaction, which it enters at its first statement.
    Deferred {
        slot: OnceCell<Slot>,
        enter: Box<dyn Fn() -> Pending<'static, Result<Slot>> + Send + Sync>,
    },
}

pub(super) struct Active {
    pub lease: Lease,
    /// Raw and cancelled statements, which may have failed unnoticed.
    pub unseen_outcomes: usize,
    pub writes: PendingWrites,
    savepoints: Savepoints,
    has_events: bool,
    _turn: WritersTurn,
}

impl Db {
    pub(super) fn join(&self, ongoing: Arc<OpenTransaction>) -> Transaction {
        Transaction {
            db: self.clone(),
            ongoing,
            is_outermost: false,
            is_committed: false,
        }
    }

    /// `script` begins a transaction of that level.
    pub(super) async fn begin_on_pool(
        &self,
        script: &str,
        isolation: Isolation,
    ) -> Result<Transaction> {
        let turn = self.shared.writers_turn().await?;
        let mut lease = self.shared.pool.acquire(self.borrower).await?;
        lease.begin(script).await.map_err(store_error)?;
        let active = Active {
            lease,
            unseen_outcomes: 0,
            writes: Default::default(),
            savepoints: Default::default(),
            has_events: false,
            _turn: turn,
        };
        let start = Start::Own(Arc::new(Mutex::new(Some(active))));
        Ok(self.outermost(start, isolation, Arc::default()))
    }

    pub(super) fn outermost(
        &self,
        start: Start,
        isolation: Isolation,
        has_failed: Arc<AtomicBool>,
    ) -> Transaction {
        let capture = self
            .recording()
            .map(|recording| Arc::new(Capture::new(recording)));
        let ongoing = Arc::new(OpenTransaction {
            start,
            isolation,
            has_failed,
            had_conflict: AtomicBool::new(false),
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

    /// Whether a write through this handle goes into an audit entry.
    pub(crate) fn is_recorded(&self) -> bool {
        match self.transaction {
            Some(_) => self.capture().is_some(),
            None => self.recording().is_some(),
        }
    }

    pub(super) fn note_write(&self) {
        self.capture().inspect(|capture| capture.note_write());
    }

    pub(crate) fn recording(&self) -> Option<Arc<Recording>> {
        Recording::current().filter(|_| self.is_audited)
    }

    /// `None` unless this is a transaction that an audited request began.
    pub(crate) fn capture(&self) -> Option<Arc<Capture>> {
        self.transaction
            .as_ref()?
            .upgrade()?
            .capture
            .clone()
            .filter(|_| self.is_audited)
    }
}

impl Transaction {
    /// Makes the changes last.
    pub async fn commit(self) -> Result<()> {
        self.commit_unrecorded().await?.note_committed();
        Ok(())
    }

    /// For a savepoint, which is durable only later.
    pub(super) async fn commit_unrecorded(self) -> Result<AuditOutcome> {
        let audit = self.store_audit_entry().await?;
        self.finish().await?;
        Ok(audit)
    }

    async fn store_audit_entry(&self) -> Result<AuditOutcome> {
        let capture = self.ongoing.capture.as_ref().filter(|_| self.is_outermost);
        let Some((recording, written)) =
            capture.and_then(|capture| Some((Arc::clone(&capture.recording), capture.take()?)))
        else {
            return Ok(AuditOutcome::None);
        };
        if recording.pool_id != Some(self.pool_id()) {
            return Ok(AuditOutcome::Deferred(recording, written));
        }
        let Some(entry) = recording.entry_for(&written) else {
            return Ok(AuditOutcome::None);
        };
        self.own_tables()
            .store_entry(self.unaudited(), entry.clone())
            .await?;
        Ok(AuditOutcome::Stored(recording, Box::new(entry)))
    }

    async fn finish(mut self) -> Result<()> {
        let mut slot = self.ongoing.lock(&self.db.shared).await?;
        if self.is_outermost && self.ongoing.is_savepoint() {
            slot.as_mut().ok_or_else(ended)?.release_savepoint().await?;
            self.is_committed = true;
            return Ok(());
        }
        self.is_committed = true;
        if !self.is_outermost {
            return slot.as_ref().map(drop).ok_or_else(ended);
        }
        let mut active = slot.take().ok_or_else(ended)?;
        // A statement may have failed unnoticed. One more then fails too, which COMMIT would not.
        if active.unseen_outcomes > 0 && self.dialect().features().rolls_back_silently {
            let probe = active.lease.run_script("SELECT 1").await;
            probe.map_err(store_error)?;
        }
        let committed = active.lease.commit().await;
        committed
            .inspect_err(|_| self.ongoing.fail())
            .map_err(|error| self.ongoing.noted(error))?;
        self.db
            .shared
            .committed_events
            .send_if_modified(|()| active.has_events);
        Ok(())
    }

    /// It turns true if this transaction does not commit.
    pub(crate) fn failure_flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.ongoing.has_failed)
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
        let slot = self.ongoing.slot().await?;
        let mut slot = self.db.shared.wait_for(slot, STILL_LENT).await?;
        if let Some(active) = slot.as_mut().filter(|_| self.ongoing.is_savepoint()) {
            return active.savepoints.undo_if_failed(&mut active.lease).await;
        }
        match slot.take() {
            Some(mut active) => active.lease.rollback().await.map_err(store_error),
            None => Ok(()),
        }
    }
}

impl Active {
    pub async fn open_savepoint(&mut self, has_failed: Arc<AtomicBool>) -> Result<()> {
        self.savepoints.open(&mut self.lease, has_failed).await
    }

    async fn release_savepoint(&mut self) -> Result<()> {
        let may_have_failed = self.unseen_outcomes > 0;
        self.savepoints
            .release(&mut self.lease, may_have_failed)
            .await
    }
}

const STILL_LENT: &str = "the transaction's connection was in use";

impl OpenTransaction {
    pub fn fail(&self) {
        self.has_failed.store(true, Ordering::SeqCst);
    }

    /// Gives an error of this transaction its meaning, and remembers a conflict.
    pub fn noted(&self, error: sqlx::Error) -> StoreError {
        if is_conflict(&error) {
            self.had_conflict.store(true, Ordering::SeqCst);
        }
        store_error(error)
    }

    pub async fn slot(&self) -> Result<&Slot> {
        match &self.start {
            Start::Own(slot) | Start::Savepoint { slot, .. } => Ok(slot),
            Start::Deferred { slot, enter } => Box::pin(slot.get_or_try_init(enter)).await,
        }
    }

    pub async fn lock(&self, shared: &Shared) -> Result<OwnedMutexGuard<Option<Active>>> {
        let mut slot = shared.wait_for(self.slot().await?, STILL_LENT).await?;
        if self.has_failed.load(Ordering::SeqCst) {
            return Err(misuse(
                "a part of this transaction failed or was not committed, so it can only roll back",
            ));
        }
        if let Some(active) = slot.as_mut() {
            active.savepoints.undo_if_failed(&mut active.lease).await?;
        }
        Ok(slot)
    }

    /// Also true if that can't be told now.
    pub fn has_run_raw_sql(&self) -> bool {
        let Start::Own(slot) = &self.start else {
            return true;
        };
        let is_clean = |active: &Active| active.unseen_outcomes == 0;
        !slot
            .try_lock()
            .is_ok_and(|active| active.as_ref().is_some_and(is_clean))
    }

    fn is_savepoint(&self) -> bool {
        !matches!(self.start, Start::Own(_))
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
