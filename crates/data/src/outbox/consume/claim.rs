//! Takes the first events of several aggregates for this replica, in one short transaction.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::OwnedSemaphorePermit;

use super::agenda::Agenda;
use super::marks::{self, PendingEvent};
use crate::outbox::rows::{Heading, MOST_BATCH_BYTES};
use crate::outbox::{Consumer, Outbox, sql};
use crate::{Db, Result, Utc};

/// Another replica has an aggregate for moments, though its claim is good for seconds.
const LOOK_AGAIN_AFTER: Duration = Duration::from_millis(200);

/// The next events of one aggregate, which this replica has claimed.
pub(super) struct Run {
    pub aggregate: String,
    /// Several that were never tried, or one that was.
    pub events: Vec<PendingEvent>,
    /// Whether more may be waiting behind them.
    pub has_more: bool,
    /// One suspect at a time is at work in a process, so that the next crash shows whose it is.
    pub suspects_turn: Option<OwnedSemaphorePermit>,
}

/// The first pending events of one aggregate.
struct Queue {
    aggregate: String,
    numbers: Vec<i64>,
    has_more: bool,
}

pub(super) struct Claimant<'c> {
    pub outbox: &'c Outbox,
    pub consumer: &'c Consumer,
    pub longest_run: usize,
}

impl Claimant<'_> {
    /// Those that can't be had now go back on the agenda.
    pub async fn claim(&self, aggregates: Vec<String>, agenda: &mut Agenda) -> Result<Vec<Run>> {
        if aggregates.is_empty() {
            return Ok(Vec::new());
        }
        let transaction = self.outbox.db.begin_by_index().await?;
        let queues = self.queues(&transaction, aggregates, agenda).await?;
        let mut locked = lock(&transaction, &queues).await?;

        let mut runs = Vec::new();
        for queue in queues {
            // What follows an event that is locked elsewhere, or was just applied, must wait.
            let events: Vec<_> = queue
                .numbers
                .iter()
                .map_while(|seq| locked.remove(seq))
                .collect();
            let run = Run {
                aggregate: queue.aggregate,
                has_more: queue.has_more || events.len() < queue.numbers.len(),
                events,
                suspects_turn: None,
            };
            runs.extend(self.admit(&transaction, run, agenda).await?);
        }

        let (fresh, tried): (Vec<_>, Vec<_>) = runs
            .iter()
            .flat_map(|run| &run.events)
            .partition(|event| event.attempts == 0);
        marks::claim(&transaction, &fresh, false).await?;
        for event in tried {
            marks::claim(&transaction, &[event], event.is_suspect()).await?;
        }
        transaction.commit().await?;
        Ok(runs)
    }

    /// As many as one batch has room for.
    async fn queues(
        &self,
        db: &Db,
        aggregates: Vec<String>,
        agenda: &mut Agenda,
    ) -> Result<Vec<Queue>> {
        let grammar = db.dialect().grammar();
        let text = grammar.first_pending_events(aggregates.len(), self.longest_run);
        let pair = |aggregate: &String| [self.consumer.name.into(), aggregate.into()];
        let values = aggregates.iter().flat_map(pair).collect();
        let mut found = HashMap::<_, BTreeSet<_>>::new();
        for heading in sql::select::<Heading>(db, &text, values).await? {
            let queue = found.entry(heading.aggregate).or_default();
            queue.insert((heading.seq, heading.bytes));
        }

        let mut queues = Vec::new();
        let mut bytes = 0;
        for aggregate in aggregates {
            let Some(queue) = found.remove(&aggregate) else {
                continue;
            };
            if bytes > MOST_BATCH_BYTES {
                agenda.add(aggregate);
                continue;
            }
            let fits = |(seq, size): (i64, i64)| {
                let has_room = bytes <= MOST_BATCH_BYTES;
                bytes += size;
                has_room.then_some(seq)
            };
            let count = queue.len();
            let numbers: Vec<_> = queue.into_iter().map_while(fits).collect();
            queues.push(Queue {
                aggregate,
                has_more: count >= self.longest_run || numbers.len() < count,
                numbers,
            });
        }
        Ok(queues)
    }

    /// Cuts a run down to what may start now.
    async fn admit(&self, db: &Db, mut run: Run, agenda: &mut Agenda) -> Result<Option<Run>> {
        let Some(first) = run.events.first() else {
            agenda.postpone(run.aggregate, LOOK_AGAIN_AFTER);
            return Ok(None);
        };
        if let Ok(left) = (first.due_at - Utc::now()).to_std()
            && first.attempts > 0
        {
            let pause = if first.is_suspect() {
                left.min(LOOK_AGAIN_AFTER)
            } else {
                left
            };
            agenda.postpone(run.aggregate, pause);
            return Ok(None);
        }
        if first.was_cut_short_alone() && first.attempts.unsigned_abs() >= self.consumer.attempts {
            self.give_up(db, first).await?;
            agenda.add(run.aggregate);
            return Ok(None);
        }
        if first.is_suspect() {
            run.suspects_turn = Arc::clone(&self.outbox.suspects).try_acquire_owned().ok();
            if run.suspects_turn.is_none() {
                agenda.postpone(run.aggregate, LOOK_AGAIN_AFTER / 10);
                return Ok(None);
            }
        }

        let fresh = run.events.iter().take_while(|event| event.attempts == 0);
        let length = fresh.count().max(1);
        run.has_more |= length < run.events.len();
        run.events.truncate(length);
        Ok(Some(run))
    }

    async fn give_up(&self, db: &Db, event: &PendingEvent) -> Result<()> {
        let last_attempt = marks::Claim {
            seq: event.seq,
            attempts: event.attempts,
        };
        let cause = event.error.as_deref().unwrap_or_default();
        marks::failed(db, last_attempt, cause, None).await?;
        tracing::error!(
            id = %event.event_id,
            consumer = self.consumer.name,
            topic = event.topic,
            attempts = event.attempts,
            cause,
            "an event is a dead letter"
        );
        Ok(())
    }
}

/// Those that are still pending, and that no other replica has locked.
async fn lock(db: &Db, queues: &[Queue]) -> Result<HashMap<i64, PendingEvent>> {
    if queues.is_empty() {
        return Ok(HashMap::new());
    }
    let text = format!(
        "SELECT {} FROM sestina_inbox WHERE seq IN ({}) AND state <> 'DONE' AND state <> 'DEAD' {}",
        PendingEvent::COLUMNS,
        sql::numbers(queues.iter().flat_map(|queue| &queue.numbers).copied()),
        db.dialect().grammar().for_update_skipping_locked(),
    );
    let events = sql::select::<PendingEvent>(db, &text, Vec::new()).await?;
    Ok(events.into_iter().map(|event| (event.seq, event)).collect())
}
