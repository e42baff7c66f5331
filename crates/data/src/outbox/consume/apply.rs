//! Calls the handlers for one run, in order, and writes down what became of each event.

use std::panic::AssertUnwindSafe;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use sestina_common::Trace;
use tokio::time::{Instant, timeout};
use tracing::{Instrument, Span};

use super::marks::{self, Claim, PendingEvent};
use crate::db::{Borrower, Part, Receipt, SharedCommit};
use crate::outbox::Consumer;
use crate::outbox::event::Wire;
use crate::{Db, Result, StoreError};

const LONGEST_PAUSE: Duration = Duration::from_secs(300);
/// The rest of a slow run is given back, so that other aggregates and replicas get their turn.
pub(super) const RUN_LASTS: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub(super) struct Applier {
    db: Db,
    consumer: Arc<Consumer>,
    /// On SQLite, which has one writer, all runs share their commits.
    commits_of_all: Option<Arc<SharedCommit<Claim>>>,
}

enum Failure {
    Passing(String),
    /// Another attempt can't help.
    Poison(String),
    /// Its transaction had other events too, and any of them may be the cause.
    Shared(String),
    /// The handler never got its transaction, so this was no attempt.
    NotStarted(StoreError),
}

impl Applier {
    pub fn new(db: &Db, consumer: &Arc<Consumer>) -> Self {
        let has_one_writer = !db.dialect().features().has_concurrent_writers;
        Self {
            db: db.clone(),
            consumer: Arc::clone(consumer),
            commits_of_all: (has_one_writer && consumer.batch > 1).then(|| own_commits(db)),
        }
    }

    /// Returns whether all of them were applied. It fails only if the database does.
    pub async fn apply(&self, events: &[PendingEvent]) -> Result<bool> {
        // An event that has failed before commits alone, so that its next failure is its own.
        let is_fresh = events.iter().all(|event| event.attempts == 0);
        let shared = self.commits_of_all.clone().filter(|_| is_fresh);
        let commits = shared.unwrap_or_else(|| own_commits(&self.db));

        let started = Instant::now();
        let mut receipts: Vec<Receipt> = Vec::new();
        let mut stopped_by = None;
        for event in events {
            match self
                .attempt(event, commits.part(receipts.last().cloned()))
                .await
            {
                Ok(receipt) => receipts.push(receipt),
                Err(failure) => stopped_by = Some(failure),
            }
            if stopped_by.is_some() || started.elapsed() > RUN_LASTS {
                break;
            }
        }

        let (finished, mut untried) = events.split_at(receipts.len());
        let mut is_whole = untried.is_empty();
        for (event, receipt) in finished.iter().zip(receipts) {
            if let Err(commit) = receipt.committed().await {
                let failure = match commit.had_one_part {
                    true => Failure::Passing(commit.cause.to_string()),
                    false => Failure::Shared(commit.cause.to_string()),
                };
                self.record(event, failure).await?;
                is_whole = false;
            }
        }
        match (stopped_by, untried) {
            (Some(Failure::NotStarted(cause)), _) => {
                return marks::give_back(&self.db, untried).await.and(Err(cause));
            }
            (Some(failure), [event, later @ ..]) => {
                self.record(event, failure).await?;
                untried = later;
            }
            _ => {}
        }
        marks::give_back(&self.db, untried).await?;
        Ok(is_whole)
    }

    async fn attempt(
        &self,
        event: &PendingEvent,
        mut part: Part<Claim>,
    ) -> Result<Receipt, Failure> {
        let wire = Wire::read(&event.message).map_err(Failure::Poison)?;
        let trace = wire.trace();
        let work = trace.around(self.call_handler(&wire, &part));
        let outcome = match work.instrument(self.span(event, trace)).await {
            Ok(()) => part.finish(event.claim()).await.map_err(passing),
            Err(failure) => Err(failure),
        };
        outcome.map_err(|failure| match (part.refusal(), failure) {
            (Some(cause), _) => Failure::NotStarted(cause),
            (None, Failure::Passing(cause)) if part.had_conflict() && event.attempts == 0 => {
                Failure::Shared(cause)
            }
            (None, failure) => failure,
        })
    }

    async fn call_handler(&self, wire: &Wire, part: &Part<Claim>) -> Result<(), Failure> {
        let handler = self.consumer.handlers.get(&*wire.topic);
        let handler = handler.ok_or_else(|| passing("this replica has no handler for it"))?;
        let db = part.db().map_err(passing)?;
        let work = async {
            let started = handler(db, wire).map_err(Failure::Poison)?;
            started.await.map_err(Failure::Passing)
        };
        let mut work = pin!(AssertUnwindSafe(work).catch_unwind());

        // The time that it waits for its turn is not its own.
        let started = Instant::now();
        loop {
            let spent = started.elapsed().saturating_sub(part.waited());
            let left = self.consumer.timeout.checked_sub(spent);
            let left = left.ok_or_else(|| passing("its handler took too long"))?;
            if let Ok(outcome) = timeout(left, &mut work).await {
                return outcome.map_err(|_| passing("its handler panicked"))?;
            }
        }
    }

    async fn record(&self, event: &PendingEvent, failure: Failure) -> Result<()> {
        let claim = event.claim();
        let attempts = claim.attempts;
        let has_attempts_left = attempts.unsigned_abs() < self.consumer.attempts;
        let doubled = self
            .consumer
            .first_pause
            .saturating_mul(1 << event.attempts.clamp(0, 30));
        let (cause, pause) = match failure {
            Failure::Passing(cause) => {
                (cause, has_attempts_left.then(|| doubled.min(LONGEST_PAUSE)))
            }
            Failure::Poison(cause) => (cause, None),
            Failure::Shared(cause) => (cause, Some(Duration::ZERO)),
            Failure::NotStarted(cause) => return Err(cause),
        };
        if !marks::failed(&self.db, claim, &cause, pause).await? {
            return Ok(());
        }

        let trace =
            Wire::read(&event.message).map_or_else(|_| Trace::undecided(), |wire| wire.trace());
        let _in_span = self.span(event, trace).entered();
        let topic = &event.topic;
        match pause {
            Some(_) => tracing::warn!(topic, attempts, cause, "an event will be tried again"),
            None => tracing::error!(topic, attempts, cause, "an event is a dead letter"),
        }
        Ok(())
    }

    fn span(&self, event: &PendingEvent, trace: Trace) -> Span {
        let trace = format!("{:032x}", trace.id);
        tracing::error_span!("event", id = %event.event_id, trace, consumer = self.consumer.name)
    }
}

fn own_commits(db: &Db) -> Arc<SharedCommit<Claim>> {
    SharedCommit::new(db.borrowed_by(Borrower::Consumer), marks::done)
}

fn passing(cause: impl ToString) -> Failure {
    Failure::Passing(cause.to_string())
}
