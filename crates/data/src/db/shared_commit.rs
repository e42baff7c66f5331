//! Lets several transactions share one commit, which is what each would mostly wait for.
//!
//! Each is a *part*: a savepoint in a real transaction, the *round*. Parts take turns, and a part
//! enters only at its first statement, so one that waits for something else holds nothing. A round
//! commits once a finished part waits for it, or when it has been open for a moment.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use sestina_common::Pending;
use tokio::sync::{self, Notify, OnceCell, OwnedMutexGuard, watch};
use tokio::time::{Instant, timeout};

use super::capture::AuditOutcome;
use super::transaction::{Slot, Start, ended};
use super::{Db, Transaction};
use crate::{Isolation, Result, StoreError, StoreErrorKind, locked};

/// On SQLite, every other writer waits for this long.
const ROUND_LASTS: Duration = Duration::from_millis(25);

/// Writes what the parts of a round left, just before the round commits.
type Seal<T> = fn(Db, Vec<T>) -> Pending<'static, Result<()>>;

pub(crate) struct SharedCommit<T> {
    db: Db,
    seal: Seal<T>,
    turn: Arc<sync::Mutex<Option<Round<T>>>>,
}

struct Round<T> {
    transaction: Transaction,
    began: Instant,
    /// How many parts have entered, whether or not they finished.
    parts: usize,
    /// One from each part that has finished.
    notes: Vec<T>,
    outcome: watch::Sender<Option<Result<(), FailedCommit>>>,
    is_awaited: Arc<Notify>,
}

/// Tells a part that has finished what became of its round.
#[derive(Clone)]
pub(crate) struct Receipt {
    outcome: watch::Receiver<Option<Result<(), FailedCommit>>>,
    is_awaited: Arc<Notify>,
}

#[derive(Clone)]
pub(crate) struct FailedCommit {
    pub cause: StoreError,
    /// Whether it had only one part, which is then the one to blame.
    pub had_one_part: bool,
    /// Its outcome was never seen.
    pub may_have_committed: bool,
}

/// Dropped before it is finished, it is undone, and the other parts are not.
pub(crate) struct Part<T> {
    transaction: Option<Transaction>,
    entry: Arc<Mutex<Entry<T>>>,
}

/// A part's way into its round.
struct Entry<T> {
    waited: Duration,
    waiting_since: Option<Instant>,
    turn: Option<Turn<T>>,
    refusal: Option<StoreError>,
}

type Turn<T> = OwnedMutexGuard<Option<Round<T>>>;

impl<T: Send + 'static> SharedCommit<T> {
    pub fn new(db: Db, seal: Seal<T>) -> Arc<Self> {
        Arc::new(Self {
            db,
            seal,
            turn: Arc::default(),
        })
    }

    /// A part that builds on the one before it is refused if that one's round has failed.
    pub fn part(self: &Arc<Self>, before: Option<Receipt>) -> Part<T> {
        self.part_of(&self.db, before)
    }

    /// It is audited if `db` is.
    pub fn part_of(self: &Arc<Self>, db: &Db, before: Option<Receipt>) -> Part<T> {
        let entry = Arc::new(Mutex::new(Entry {
            waited: Duration::ZERO,
            waiting_since: None,
            turn: None,
            refusal: None,
        }));
        let has_failed = Arc::<AtomicBool>::default();
        let enter = {
            let shared = Arc::clone(self);
            let entry = Arc::clone(&entry);
            let has_failed = Arc::clone(&has_failed);
            move || -> Pending<'static, _> {
                let entering = Arc::clone(&shared).enter(before.clone(), Arc::clone(&has_failed));
                Box::pin(record_entry(Arc::clone(&entry), entering))
            }
        };
        let start = Start::Deferred {
            slot: OnceCell::new(),
            enter: Box::new(enter),
        };
        let transaction = db.outermost(start, Isolation::ReadCommitted, has_failed);
        Part {
            transaction: Some(transaction),
            entry,
        }
    }

    async fn enter(
        self: Arc<Self>,
        before: Option<Receipt>,
        has_failed: Arc<AtomicBool>,
    ) -> Result<(Turn<T>, Slot)> {
        let mut turn = Arc::clone(&self.turn).lock_owned().await;
        if let Some(old) = turn.take_if(|round| round.is_over()) {
            // In a task, so that the commit ends, and keeps the turn, even if this part is dropped.
            let shared = Arc::clone(&self);
            let commit = tokio::spawn(async move {
                shared.commit(old).await;
                turn
            });
            turn = commit.await.map_err(|_| interrupted().cause)?;
        }
        if let Some(failed) = before.and_then(|receipt| receipt.failure()) {
            return Err(failed.cause);
        }
        let mut round = match turn.take() {
            Some(round) => round,
            None => self.begin().await?,
        };
        round.parts += 1;
        let ongoing = Arc::clone(&turn.insert(round).transaction.ongoing);
        let mut active = ongoing.lock(&self.db.shared).await?;
        let active = active.as_mut().ok_or_else(ended)?;
        active.open_savepoint(has_failed).await?;
        Ok((turn, Arc::clone(ongoing.slot().await?)))
    }

    async fn begin(self: &Arc<Self>) -> Result<Round<T>> {
        let round = Round {
            transaction: self.db.begin().await?,
            began: Instant::now(),
            parts: 0,
            notes: Vec::new(),
            outcome: watch::Sender::new(None),
            is_awaited: Arc::default(),
        };
        let shared = Arc::clone(self);
        let is_awaited = Arc::clone(&round.is_awaited);
        tokio::spawn(async move {
            drop(timeout(ROUND_LASTS, is_awaited.notified()).await);
            // The parts that are in the queue by now go first, and so share this commit.
            let mut turn = shared.turn.lock().await;
            if let Some(own) = turn.take_if(|round| Arc::ptr_eq(&round.is_awaited, &is_awaited)) {
                shared.commit(own).await;
            }
        });
        Ok(round)
    }

    async fn commit(&self, round: Round<T>) {
        if round.notes.is_empty() {
            return;
        }
        let had_one_part = round.parts == 1;
        let commit = async {
            // A part that was dropped may have left a statement running, which this waits for.
            let seal = (self.seal)(Db::clone(&round.transaction), round.notes);
            let sealed = timeout(self.db.patience(), seal).await;
            sealed.map_err(|_| interrupted().cause)??;
            round.transaction.commit().await
        };
        let outcome = commit.await.map_err(|cause| FailedCommit {
            cause,
            had_one_part,
            may_have_committed: false,
        });
        round.outcome.send_replace(Some(outcome));
    }
}

impl<T> Round<T> {
    /// Raw SQL may have set something for the rest of the transaction, as `SET LOCAL` does.
    fn is_over(&self) -> bool {
        self.began.elapsed() > ROUND_LASTS || self.transaction.ongoing.has_run_raw_sql()
    }
}

async fn record_entry<T>(
    entry: Arc<Mutex<Entry<T>>>,
    entering: impl Future<Output = Result<(Turn<T>, Slot)>>,
) -> Result<Slot> {
    {
        let mut entry = locked(&entry);
        if let Some(cause) = &entry.refusal {
            return Err(cause.clone());
        }
        entry.waiting_since = Some(Instant::now());
    }
    let _waiting = Waiting(&entry);
    let entered = entering.await;

    let mut entry = locked(&entry);
    // A task of the handler's may outlive its part, and must not keep the turn.
    if let Some(cause) = &entry.refusal {
        return Err(cause.clone());
    }
    let (turn, slot) = entered.inspect_err(|cause| entry.refusal = Some(cause.clone()))?;
    entry.turn = Some(turn);
    Ok(slot)
}

/// The wait ends when it is dropped too, as by a handler's own timeout.
struct Waiting<'e, T>(&'e Mutex<Entry<T>>);

impl<T> Drop for Waiting<'_, T> {
    fn drop(&mut self) {
        let mut entry = locked(self.0);
        entry.waited = entry.total_wait();
        entry.waiting_since = None;
    }
}

impl<T> Entry<T> {
    fn total_wait(&self) -> Duration {
        self.waited
            + self
                .waiting_since
                .map_or(Duration::ZERO, |since| since.elapsed())
    }
}

impl<T> Part<T> {
    pub fn db(&self) -> Result<Db> {
        self.transaction.as_deref().cloned().ok_or_else(ended)
    }

    /// Takes its turn now, and not at its first statement. Its round then takes only the parts that
    /// are in the queue already, and commits.
    pub async fn enter(&self) -> Result<()> {
        let transaction = self.transaction.as_ref().ok_or_else(ended)?;
        transaction.ongoing.slot().await?;
        let entry = locked(&self.entry);
        let round = entry.turn.as_deref().and_then(Option::as_ref);
        round.ok_or_else(ended)?.is_awaited.notify_one();
        Ok(())
    }

    /// How long it has waited for its turn and for a connection.
    pub fn waited(&self) -> Duration {
        locked(&self.entry).total_wait()
    }

    /// Why it could not enter, which is no fault of its own.
    pub fn refusal(&self) -> Option<StoreError> {
        locked(&self.entry).refusal.clone()
    }

    /// Whether it lost a deadlock, in which the locks of earlier parts may have had a hand.
    pub fn had_conflict(&self) -> bool {
        let ongoing = self.transaction.as_ref().map(|own| &own.ongoing);
        ongoing.is_some_and(|own| own.had_conflict.load(Ordering::SeqCst))
    }

    /// Its changes will commit with its round, whose seal gets the note.
    pub async fn finish(&mut self, note: T) -> Result<Receipt> {
        let (receipt, audit) = self.finish_unrecorded(note).await?;
        audit.note_committed();
        Ok(receipt)
    }

    pub(super) async fn finish_unrecorded(&mut self, note: T) -> Result<(Receipt, AuditOutcome)> {
        let transaction = self.transaction.take().ok_or_else(ended)?;
        let audit = transaction.commit_unrecorded().await?;
        let mut entry = locked(&self.entry);
        let round = entry
            .turn
            .as_deref_mut()
            .and_then(Option::as_mut)
            .ok_or_else(ended)?;
        round.notes.push(note);
        let receipt = Receipt {
            outcome: round.outcome.subscribe(),
            is_awaited: Arc::clone(&round.is_awaited),
        };
        Ok((receipt, audit))
    }
}

impl<T> Drop for Part<T> {
    fn drop(&mut self) {
        // It must be marked as failed before the next part gets the turn.
        self.transaction = None;
        let mut entry = locked(&self.entry);
        entry.turn = None;
        entry.refusal = Some(ended());
    }
}

impl Receipt {
    pub async fn committed(mut self) -> Result<(), FailedCommit> {
        self.is_awaited.notify_one();
        let outcome = self.outcome.wait_for(Option::is_some).await;
        let outcome = outcome.ok().and_then(|outcome| outcome.clone());
        outcome.unwrap_or_else(|| Err(interrupted()))
    }

    /// `None` if the round has committed, or is still open.
    fn failure(&self) -> Option<FailedCommit> {
        let is_gone = self.outcome.has_changed().is_err();
        match &*self.outcome.borrow() {
            Some(outcome) => outcome.clone().err(),
            None => is_gone.then(interrupted),
        }
    }
}

fn interrupted() -> FailedCommit {
    FailedCommit {
        cause: StoreError::new(StoreErrorKind::Unavailable, "its commit was cut short"),
        had_one_part: false,
        may_have_committed: true,
    }
}
