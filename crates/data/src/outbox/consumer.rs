//! Applies what is in an inbox: once each, in order for each aggregate, with pauses after a failure.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::panic::AssertUnwindSafe;
use std::time::Duration;

use futures_util::FutureExt;
use sestina_common::{Pending, Trace};
use tracing::Instrument;

use super::event::{Wire, check_topic, is_word};
use super::rows::{InboxRow, State, Subscription};
use super::{Event, Received};
use crate::{Changes, Db, Query, Result, StoreErrorKind, Transaction, Utc, misuse};

const BATCH: i64 = 50;
const LONGEST_PAUSE: Duration = Duration::from_secs(300);

/// The first pending event of each aggregate, if it is due.
const DUE: &str = "SELECT * FROM sestina_inbox own
    WHERE state = 'PENDING' AND consumer = {consumer} AND due_at <= {now} AND NOT EXISTS (
        SELECT 1 FROM sestina_inbox earlier
        WHERE earlier.consumer = own.consumer AND earlier.aggregate = own.aggregate
            AND earlier.state = 'PENDING' AND earlier.seq < own.seq)
    ORDER BY seq LIMIT {batch}";

type Handler =
    Box<dyn Fn(Db, &Wire) -> Result<Pending<'static, Result<(), String>>, String> + Send + Sync>;

/// Handlers under one name. Each event reaches one replica of each consumer that handles its topic.
#[must_use]
pub struct Consumer {
    pub(super) name: &'static str,
    handlers: BTreeMap<&'static str, Handler>,
    attempts: u32,
    first_pause: Duration,
    timeout: Duration,
}

enum Failure {
    Passing(String),
    /// Another attempt can't help.
    Poison(String),
}

impl Consumer {
    /// The name is stored with what it has received, so keep it: a word of letters, digits, `-` and `_`.
    pub fn new(name: &'static str) -> Self {
        let (first_pause, timeout) = (Duration::from_secs(1), Duration::from_secs(30));
        Self {
            name,
            handlers: BTreeMap::new(),
            attempts: 10,
            first_pause,
            timeout,
        }
    }

    /// Handles one topic, in place of an earlier handler of it. What the handler writes through its `Db` commits
    /// together with the mark that the event is done, and so happens once. Anything else may happen again.
    pub fn on<E, F, Failed>(
        mut self,
        handler: impl Fn(Db, Received<E>) -> F + Send + Sync + 'static,
    ) -> Self
    where
        E: Event,
        F: Future<Output = Result<(), Failed>> + Send + 'static,
        Failed: Display,
    {
        let start = move |db, wire: &Wire| {
            Ok(handler(db, wire.typed()?)
                .map(|outcome| outcome.map_err(|error| error.to_string()))
                .boxed())
        };
        self.handlers.insert(E::TOPIC, Box::new(start));
        self
    }

    /// How often an event is tried before it is a dead letter, and the first pause: 10 and a second unless set.
    /// Each pause is twice the last, up to 5 minutes.
    pub fn attempts(self, attempts: u32, first_pause: Duration) -> Self {
        Self {
            attempts,
            first_pause,
            ..self
        }
    }

    /// How long one attempt may take: 30 seconds unless set.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    pub(super) fn subscriptions(&self) -> Result<impl Iterator<Item = Subscription>> {
        if !is_word(self.name) {
            return Err(misuse(format!(
                "{:?} is not a consumer's name: use letters, digits, - and _",
                self.name
            )));
        }
        self.handlers
            .keys()
            .try_for_each(|topic| check_topic(topic))?;
        Ok(self.handlers.keys().map(|topic| Subscription {
            consumer: self.name.into(),
            topic: (*topic).into(),
        }))
    }

    /// Tries one batch. Returns whether there was anything to try.
    pub(super) async fn consume(&self, db: &Db) -> Result<bool> {
        let due = db
            .sql::<InboxRow>(DUE)
            .bind("consumer", self.name)
            .bind("now", Utc::now())
            .bind("batch", BATCH);
        let due = due.all().order_by(InboxRow::SEQ.asc()).fetch_all().await?;
        for row in &due {
            let wire = Wire::read(&row.message);
            let parent = wire
                .as_ref()
                .ok()
                .and_then(|wire| Trace::parse(wire.traceparent.as_ref()?));
            let trace = parent.map_or_else(|| Trace::start(0.0), Trace::child);
            let trace_id = format!("{:032x}", trace.id);
            let span = tracing::error_span!("event", id = %row.event_id, trace = trace_id, consumer = self.name);
            match trace
                .around(self.attempt(db, row, wire))
                .instrument(span)
                .await
            {
                // Another replica is stuck at this one, which must not stop the rest.
                Err(error) if error.kind() == StoreErrorKind::Busy => {}
                outcome => outcome?,
            }
        }
        Ok(!due.is_empty())
    }

    async fn attempt(&self, db: &Db, row: &InboxRow, wire: Result<Wire, String>) -> Result<()> {
        let transaction = db.begin().await?;
        // This waits for a replica that is at the same event, and then finds it done.
        let done = Changes::new()
            .set(InboxRow::STATE, State::Done)
            .set(InboxRow::MESSAGE, "");
        if unchanged(&transaction, row).modify(done).await? == 0 {
            return Ok(());
        }
        let (cause, is_poison) = match self.apply(transaction, wire).await {
            Ok(()) => return Ok(()),
            Err(Failure::Passing(cause)) => (cause, false),
            Err(Failure::Poison(cause)) => (cause, true),
        };
        let attempts = row.attempts.saturating_add(1);
        let is_dead = is_poison || attempts.unsigned_abs() >= self.attempts;
        let pause = self
            .first_pause
            .saturating_mul(1 << row.attempts.clamp(0, 30))
            .min(LONGEST_PAUSE);
        let failed = Changes::new()
            .set(
                InboxRow::STATE,
                if is_dead { State::Dead } else { State::Pending },
            )
            .set(InboxRow::ATTEMPTS, attempts)
            .set(
                InboxRow::ERROR,
                cause
                    .replace('\0', "")
                    .chars()
                    .take(2000)
                    .collect::<String>(),
            )
            .set(InboxRow::DUE_AT, Utc::now() + pause);
        // If the database is what failed, so does this, and the attempt is not counted.
        unchanged(db, row).modify(failed).await?;
        match is_dead {
            true => tracing::error!(
                topic = row.topic,
                attempts,
                cause,
                "an event is a dead letter"
            ),
            false => tracing::warn!(
                topic = row.topic,
                attempts,
                cause,
                "an event will be tried again"
            ),
        }
        Ok(())
    }

    async fn apply(
        &self,
        transaction: Transaction,
        wire: Result<Wire, String>,
    ) -> Result<(), Failure> {
        let passing = |cause: &dyn Display| Failure::Passing(cause.to_string());
        let wire = wire.map_err(Failure::Poison)?;
        let handler = self
            .handlers
            .get(&*wire.topic)
            .ok_or_else(|| passing(&"this replica has no handler for it"))?;
        let work = async {
            handler(Db::clone(&transaction), &wire)
                .map_err(Failure::Poison)?
                .await
                .map_err(Failure::Passing)
        };
        let outcome =
            tokio::time::timeout(self.timeout, AssertUnwindSafe(work).catch_unwind()).await;
        outcome
            .map_err(|_| passing(&"its handler took too long"))?
            .map_err(|_| passing(&"its handler panicked"))??;
        transaction.commit().await.map_err(|error| passing(&error))
    }
}

fn unchanged(db: &Db, row: &InboxRow) -> Query<InboxRow> {
    db.repo().by_id(row.seq).filter(
        InboxRow::STATE
            .eq(State::Pending)
            .and(InboxRow::ATTEMPTS.eq(row.attempts)),
    )
}
