//! Moves events out of the outbox in batches: to the broker, or straight to the inboxes.
//!
//! It keeps no position, since a transaction with an earlier number may commit later. Each replica
//! locks a batch that no other has, and leaves an aggregate alone while another has an earlier
//! event of it.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use sea_query::Value;
use tokio::time::Instant;

use super::broker::Delivery;
use super::rows::{Heading, MOST_BATCH_BYTES, OutboxRow, Subscription};
use super::subscriptions::fan_out;
use super::{Envelope, Outbox, sql};
use crate::{Changes, Db, Query, Result, StoreError, Utc};

const BATCH: usize = 500;
const PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(3);
/// Each is a parameter of the next statement.
const MOST_FAILED: usize = 20_000;
const PAUSE_FOR_ANOTHER_RELAY: Duration = Duration::from_millis(50);

pub(super) struct Relay<'o> {
    outbox: &'o Outbox,
    /// The aggregates that another relay is at, and when to look at them again.
    paused: HashMap<String, Instant>,
    /// Those with an event that could not be sent. They are passed over until all others have had
    /// their turn, or enough of them at the outbox's head would keep the rest from it.
    failed: HashSet<String>,
    first_failure: Instant,
    last_failure: Instant,
    has_reached_end: bool,
}

#[derive(Default)]
pub(super) struct Relayed {
    /// How many events it looked at, whatever became of them.
    pub seen: usize,
    pub sent: usize,
    /// That of the first event which could not be sent.
    pub failure: Option<StoreError>,
}

impl Relayed {
    pub fn was_full(&self) -> bool {
        self.seen == BATCH
    }
}

pub(super) fn unpublished(db: &Db) -> Query<OutboxRow> {
    db.repo().filter(OutboxRow::PUBLISHED_AT.is_null())
}

impl<'o> Relay<'o> {
    pub fn new(outbox: &'o Outbox) -> Self {
        Self {
            outbox,
            paused: HashMap::new(),
            failed: HashSet::new(),
            first_failure: Instant::now(),
            last_failure: Instant::now(),
            has_reached_end: false,
        }
    }

    /// When an aggregate that is passed over is due again.
    pub fn next_due(&self) -> Option<Instant> {
        self.paused.values().min().copied()
    }

    /// Whether the last batch may have left out an event that failed.
    pub fn has_failures(&self) -> bool {
        !self.failed.is_empty()
    }

    pub async fn relay_batch(&mut self) -> Result<Relayed> {
        let now = Instant::now();
        self.paused.retain(|_, until| *until > now);
        let pause_began = if self.has_reached_end {
            self.first_failure
        } else {
            self.last_failure
        };
        if now > pause_began + PAUSE_AFTER_FAILURE || self.failed.len() > MOST_FAILED {
            self.failed.clear();
        }

        let db = &self.outbox.db;
        if !unpublished(db).exists().await? {
            return Ok(Relayed::default());
        }

        // On SQLite a transaction would stop every writer while the broker answers. Two relays at
        // once cause only repeats, since each sends in order.
        let has_broker = self.outbox.broker.is_some();
        let needs_transaction = db.dialect().features().has_concurrent_writers || !has_broker;
        let transaction = match needs_transaction {
            true => Some(db.begin_by_index().await?),
            false => None,
        };
        if let Some(transaction) = transaction.as_ref().filter(|_| !has_broker) {
            transaction.hold_subscriptions().await?;
        }
        let relayed = self.relay_in(transaction.as_deref().unwrap_or(db)).await?;
        if let Some(transaction) = transaction {
            transaction.commit().await?;
        }
        self.has_reached_end = relayed.seen == relayed.sent && !relayed.was_full();
        if !has_broker && relayed.sent > 0 {
            self.outbox.arrivals.send_replace(());
        }
        Ok(relayed)
    }

    async fn relay_in(&mut self, db: &Db) -> Result<Relayed> {
        let lock = db.dialect().grammar().for_update_skipping_locked();
        let locked = self
            .headings(db, &format!("ORDER BY seq LIMIT {BATCH} {lock}"))
            .await?;
        let mut relayed = Relayed {
            seen: locked.len(),
            ..Relayed::default()
        };
        let numbers = self.in_turn(db, &locked).await?;
        if numbers.is_empty() {
            return Ok(relayed);
        }

        let mut rows = by_numbers(db, numbers).fetch_all().await?;
        rows.sort_by_key(|row| row.seq);
        let mut numbers = Vec::new();
        let mut events = Vec::new();
        for row in &rows {
            match Envelope::of(row) {
                _ if self.failed.contains(&row.aggregate) => {}
                Ok(event) => {
                    numbers.push(row.seq);
                    events.push(event);
                }
                Err(cause) => self.note_failure(&row.aggregate, cause, &mut relayed),
            }
        }

        let deliveries = self.deliver(db, &events).await?;
        let mut sent = Vec::new();
        for ((number, event), delivery) in numbers.into_iter().zip(&events).zip(deliveries) {
            match delivery {
                Delivery::Stored => sent.push(number),
                Delivery::Failed(cause) => self.note_failure(&event.aggregate, cause, &mut relayed),
                Delivery::NotSent => {}
            }
        }
        relayed.sent = sent.len();
        if !sent.is_empty() {
            let published = Changes::new().set(OutboxRow::PUBLISHED_AT, Utc::now());
            by_numbers(db, sent).modify(published).await?;
        }
        Ok(relayed)
    }

    /// The numbers of those among `locked` that no other relay has an earlier event of.
    async fn in_turn(&mut self, db: &Db, locked: &[Heading]) -> Result<Vec<i64>> {
        let Some(last) = locked.last() else {
            return Ok(Vec::new());
        };
        let own: HashSet<i64> = locked.iter().map(|heading| heading.seq).collect();
        let all = self
            .headings(db, &format!("AND seq <= {} ORDER BY seq", last.seq))
            .await?;

        let mut taken_elsewhere = HashSet::new();
        let mut numbers = Vec::new();
        let mut bytes = 0;
        for heading in all {
            if !own.contains(&heading.seq) {
                taken_elsewhere.insert(heading.aggregate);
            } else if taken_elsewhere.contains(&heading.aggregate) {
                let until = Instant::now() + PAUSE_FOR_ANOTHER_RELAY;
                self.paused.insert(heading.aggregate, until);
            } else if bytes < MOST_BATCH_BYTES {
                bytes += heading.bytes;
                numbers.push(heading.seq);
            }
        }
        Ok(numbers)
    }

    /// The events that wait, apart from those that are passed over. `rest` ends the statement.
    async fn headings(&self, db: &Db, rest: &str) -> Result<Vec<Heading>> {
        let paused: Vec<Value> = self
            .paused
            .keys()
            .chain(&self.failed)
            .map(Value::from)
            .collect();
        let unless_paused = match paused.len() {
            0 => String::new(),
            count => format!("AND aggregate NOT IN ({})", vec!["?"; count].join(", ")),
        };
        let by_index = db.dialect().grammar().by_index("sestina_outbox_by_state");
        let text = format!(
            "SELECT seq, aggregate, octet_length(data) FROM sestina_outbox {by_index}
             WHERE published_at IS NULL {unless_paused} {rest}"
        );
        sql::select(db, &text, paused).await
    }

    async fn deliver(&self, db: &Db, events: &[Envelope]) -> Result<Vec<Delivery>> {
        if let Some(broker) = &self.outbox.broker {
            return Ok(broker.send(events).await);
        }
        let subscriptions = db.repo::<Subscription>().all().fetch_all().await?;
        fan_out(db, events, &subscriptions).await?;
        Ok(vec![Delivery::Stored; events.len()])
    }

    fn note_failure(&mut self, aggregate: &str, cause: StoreError, relayed: &mut Relayed) {
        self.last_failure = Instant::now();
        if self.failed.is_empty() {
            self.first_failure = self.last_failure;
        }
        self.failed.insert(aggregate.to_owned());
        relayed.failure.get_or_insert(cause);
    }
}

fn by_numbers(db: &Db, numbers: Vec<i64>) -> Query<OutboxRow> {
    db.repo().filter(OutboxRow::SEQ.is_in(numbers))
}
