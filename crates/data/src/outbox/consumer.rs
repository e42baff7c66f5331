//! A consumer's handlers and settings. `consume` runs them.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::time::Duration;

use futures_util::FutureExt;
use sestina_common::Pending;

use super::event::{Wire, check_topic, is_word};
use super::rows::Subscription;
use super::{Event, Received};
use crate::{Db, Result, misuse};

/// PostgreSQL slows down for everyone once a transaction has over 64 savepoints.
const LARGEST_BATCH: usize = 32;

type Handler =
    Box<dyn Fn(Db, &Wire) -> Result<Pending<'static, Result<(), String>>, String> + Send + Sync>;

/// Handlers under one name. Each event reaches one replica of each consumer that handles its topic.
#[must_use]
pub struct Consumer {
    pub(super) name: &'static str,
    pub(super) handlers: BTreeMap<&'static str, Handler>,
    pub(super) attempts: u32,
    pub(super) first_pause: Duration,
    pub(super) timeout: Duration,
    pub(super) concurrency: Option<usize>,
    pub(super) batch: usize,
}

impl Consumer {
    /// The name is stored with what it has received, so keep it: a word of letters, digits, `-` and
    /// `_`.
    pub fn new(name: &'static str) -> Self {
        let first_pause = Duration::from_secs(1);
        let timeout = Duration::from_secs(30);
        Self {
            name,
            handlers: BTreeMap::new(),
            attempts: 10,
            first_pause,
            timeout,
            concurrency: None,
            batch: LARGEST_BATCH,
        }
    }

    /// Handles one topic, in place of an earlier handler of it. What the handler writes through its
    /// `Db` commits together with the mark that the event is done, and so happens once. Anything
    /// else may happen again.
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

    /// How often an event is tried before it is a dead letter, and the first pause: 10 and a second
    /// unless set. Each pause is twice the last, up to 5 minutes.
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

    /// How many aggregates each replica works on at once: unless set, 16, and on SQLite 64. It may
    /// be up to 256.
    pub fn concurrency(self, aggregates: usize) -> Self {
        Self {
            concurrency: Some(aggregates.clamp(1, 256)),
            ..self
        }
    }

    /// How many waiting events of one aggregate may share a commit: 32 unless set, which is the
    /// most. With 1, each event has its own, and has committed before the next one's handler
    /// starts.
    pub fn batch(self, events: usize) -> Self {
        Self {
            batch: events.clamp(1, LARGEST_BATCH),
            ..self
        }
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
}
