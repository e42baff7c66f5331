//! What is written to an inbox's row on an event's way.
//!
//! An attempt is counted before it starts, so that one which ends the process counts too. That
//! count is also the claim: every later write is made only if it is still the same. `due_at` keeps
//! other replicas away meanwhile, and `error` says what to think if the attempt is never heard of
//! again.

use std::time::Duration;

use sestina_common::Pending;

use crate::outbox::rows::{InboxRow, State};
use crate::{Changes, DateTime, Db, Filter, Record, Result, StoreError, StoreErrorKind, Utc, Uuid};

/// How long the events of a replica that was killed wait for another.
const CLAIM_LASTS: Duration = Duration::from_secs(4);
pub(super) const RENEW_EVERY: Duration = Duration::from_secs(1);
const MOST_ERROR_LETTERS: usize = 2000;

// They are stored, so every release must know them.
const CUT_SHORT_AMONG_OTHERS: &str = "its process ended during an attempt, beside other events";
const CUT_SHORT: &str = "its process ended during the attempt";

/// A pending event, as it was before it was claimed.
#[derive(Record)]
pub(super) struct PendingEvent {
    #[column(key)]
    pub seq: i64,
    pub event_id: Uuid,
    pub topic: String,
    pub message: String,
    pub attempts: i32,
    pub error: Option<String>,
    pub due_at: DateTime<Utc>,
}

#[derive(Clone, Copy)]
pub(super) struct Claim {
    pub seq: i64,
    /// With the one that is claimed.
    pub attempts: i32,
}

impl PendingEvent {
    pub const COLUMNS: &str = "seq, event_id, topic, message, attempts, error, due_at";

    pub fn claim(&self) -> Claim {
        Claim {
            seq: self.seq,
            attempts: self.attempts.saturating_add(1),
        }
    }

    /// Whether its last attempt was cut short, so that it may be what ends the process.
    pub fn is_suspect(&self) -> bool {
        let error = self.error.as_deref();
        self.attempts > 0 && matches!(error, Some(CUT_SHORT | CUT_SHORT_AMONG_OTHERS))
    }

    /// Whether that happened when it was the only suspect at work.
    pub fn was_cut_short_alone(&self) -> bool {
        self.is_suspect() && self.error.as_deref() == Some(CUT_SHORT)
    }
}

/// The rows must be locked, and have the same count of attempts.
pub(super) async fn claim(db: &Db, events: &[&PendingEvent], is_suspect: bool) -> Result<()> {
    let Some(first) = events.first() else {
        return Ok(());
    };
    let epitaph = if is_suspect {
        CUT_SHORT
    } else {
        CUT_SHORT_AMONG_OTHERS
    };
    let claimed = Changes::new()
        .set(InboxRow::ATTEMPTS, first.claim().attempts)
        .set(InboxRow::ERROR, epitaph)
        .set(InboxRow::DUE_AT, Utc::now() + CLAIM_LASTS);
    let numbers = events.iter().map(|event| event.seq);
    change(db, pending(numbers), claimed).await.map(drop)
}

pub(super) async fn renew(db: &Db, numbers: Vec<i64>) -> Result<()> {
    let is_claimed = InboxRow::ERROR.is_in([CUT_SHORT, CUT_SHORT_AMONG_OTHERS]);
    let renewed = Changes::new().set(InboxRow::DUE_AT, Utc::now() + CLAIM_LASTS);
    change(db, pending(numbers).and(is_claimed), renewed)
        .await
        .map(drop)
}

/// It fails if another replica has taken one of them meanwhile, and so nothing is applied twice.
pub(super) fn done(db: Db, claims: Vec<Claim>) -> Pending<'static, Result<()>> {
    Box::pin(async move {
        let db = db.borrowed_by(crate::db::Borrower::Outbox);
        let done = Changes::new()
            .set(InboxRow::STATE, State::Done)
            .set(InboxRow::MESSAGE, "")
            .set(InboxRow::ERROR, None::<String>);
        if change(&db, still_claimed(&claims), done).await? == claims.len() as u64 {
            return Ok(());
        }
        let why = "another replica took over, since this one seemed to have stopped";
        Err(StoreError::new(StoreErrorKind::Busy, why))
    })
}

/// With no pause, it becomes a dead letter. Returns whether the claim still stood.
pub(super) async fn failed(
    db: &Db,
    claim: Claim,
    cause: &str,
    pause: Option<Duration>,
) -> Result<bool> {
    let cause: String = cause
        .replace('\0', "")
        .chars()
        .take(MOST_ERROR_LETTERS)
        .collect();
    let failed = Changes::new()
        .set(
            InboxRow::STATE,
            pause.map_or(State::Dead, |_| State::Pending),
        )
        .set(InboxRow::ERROR, cause)
        .set(InboxRow::DUE_AT, Utc::now() + pause.unwrap_or_default());
    Ok(change(db, still_claimed(&[claim]), failed).await? > 0)
}

/// Takes back the count of attempts that were not made. They must all be of one claim.
pub(super) async fn give_back(db: &Db, events: &[PendingEvent]) -> Result<()> {
    let Some(first) = events.first() else {
        return Ok(());
    };
    let claims: Vec<_> = events.iter().map(PendingEvent::claim).collect();
    let as_before = Changes::new()
        .set(InboxRow::ATTEMPTS, first.attempts)
        .set(
            InboxRow::ERROR,
            first.error.clone().filter(|_| first.attempts > 0),
        )
        .set(InboxRow::DUE_AT, Utc::now());
    change(db, still_claimed(&claims), as_before)
        .await
        .map(drop)
}

/// The claims must have the same count of attempts.
fn still_claimed(claims: &[Claim]) -> Filter<InboxRow> {
    let attempts = claims.first().map_or(0, |first| first.attempts);
    pending(claims.iter().map(|claim| claim.seq)).and(InboxRow::ATTEMPTS.eq(attempts))
}

/// `state = 'PENDING'` would tempt the planner to read the whole backlog by that state's index.
fn pending(numbers: impl IntoIterator<Item = i64>) -> Filter<InboxRow> {
    let is_open = InboxRow::STATE
        .ne(State::Done)
        .and(InboxRow::STATE.ne(State::Dead));
    InboxRow::SEQ.is_in(numbers).and(is_open)
}

async fn change(db: &Db, rows: Filter<InboxRow>, changes: Changes<InboxRow>) -> Result<u64> {
    db.repo().filter(rows).modify(changes).await
}
