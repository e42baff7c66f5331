//! Which aggregates may have events to apply. It is only a hint: a claim reads an aggregate's own
//! events from the first, so what is missed here is late, and never out of order.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet, VecDeque};
use std::time::Duration;

use tokio::time::Instant;

use crate::outbox::rows::Heading;
use crate::outbox::sql;
use crate::{Db, Result};

const WINDOW: usize = 1000;
const SWEEP_EVERY: Duration = Duration::from_secs(1);
/// A long backlog is swept slowly, so that it makes no event cost more.
const PAUSE_WITHIN_SWEEP: Duration = Duration::from_millis(100);
/// Any more are left to the sweep.
const MOST_POSTPONED: usize = 10_000;

pub(super) struct Agenda {
    consumer: &'static str,
    ready: VecDeque<String>,
    postponed: BinaryHeap<Reverse<(Instant, String)>>,
    /// All that is ready or postponed.
    listed: HashSet<String>,
    /// The last event that was seen. New ones are looked for after it.
    newest: i64,
    has_unread: bool,
    /// A sweep from the start finds the rest: events that committed late, replayed dead letters,
    /// and those that another replica left.
    swept: i64,
    next_sweep: Instant,
}

impl Agenda {
    pub fn new(consumer: &'static str) -> Self {
        Self {
            consumer,
            ready: VecDeque::new(),
            postponed: BinaryHeap::new(),
            listed: HashSet::new(),
            newest: 0,
            has_unread: false,
            swept: 0,
            next_sweep: Instant::now() + SWEEP_EVERY,
        }
    }

    /// Returns the pending events that it has come across.
    pub async fn look(&mut self, db: &Db) -> Result<Vec<Heading>> {
        let mut found = self.pending_after(db, self.newest).await?;
        self.has_unread = found.len() == WINDOW;
        self.newest = found.last().map_or(self.newest, |last| last.seq);

        if Instant::now() >= self.next_sweep {
            let old = self.pending_after(db, self.swept).await?;
            let (swept, pause) = match old.get(WINDOW - 1) {
                Some(last) => (last.seq, PAUSE_WITHIN_SWEEP),
                None => (0, SWEEP_EVERY),
            };
            // After a failover or a restore, new events may have lower numbers than before.
            if swept == 0 {
                self.newest = old.last().map_or(self.swept, |last| last.seq);
            }
            self.swept = swept;
            self.next_sweep = Instant::now() + pause;
            found.extend(old);
        }
        Ok(found)
    }

    /// Whether another look would find more at once.
    pub fn has_unread(&self) -> bool {
        self.has_unread
    }

    pub fn add(&mut self, aggregate: String) {
        if self.listed.insert(aggregate.clone()) {
            self.ready.push_back(aggregate);
        }
    }

    pub fn postpone(&mut self, aggregate: String, pause: Duration) {
        if self.postponed.len() < MOST_POSTPONED && self.listed.insert(aggregate.clone()) {
            self.postponed
                .push(Reverse((Instant::now() + pause, aggregate)));
        }
    }

    pub fn count_ready(&mut self) -> usize {
        let now = Instant::now();
        while self.postponed.peek().is_some_and(|first| first.0.0 <= now) {
            self.ready
                .extend(self.postponed.pop().map(|first| first.0.1));
        }
        self.ready.len()
    }

    pub fn take(&mut self, most: usize) -> Vec<String> {
        let count = self.count_ready().min(most);
        let taken: Vec<_> = self.ready.drain(..count).collect();
        for aggregate in &taken {
            self.listed.remove(aggregate);
        }
        taken
    }

    /// When it may have something new by itself.
    pub fn next_due(&self) -> Instant {
        let first = self.postponed.peek().map(|first| first.0.0);
        first.map_or(self.next_sweep, |due| due.min(self.next_sweep))
    }

    async fn pending_after(&self, db: &Db, seq: i64) -> Result<Vec<Heading>> {
        let by_index = db.dialect().grammar().by_index("sestina_inbox_by_state");
        let text = format!(
            "SELECT seq, aggregate, 0 FROM sestina_inbox {by_index}
             WHERE state = 'PENDING' AND consumer = ? AND seq > ? ORDER BY seq LIMIT {WINDOW}"
        );
        sql::select(db, &text, vec![self.consumer.into(), seq.into()]).await
    }
}
