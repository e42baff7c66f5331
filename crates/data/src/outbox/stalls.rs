//! Whether each of the outbox's loops gets anywhere. An outage is logged when it starts and when it
//! ends, and its length is a metric.

use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

use crate::{StoreError, locked};

/// Those of one outbox.
#[derive(Clone, Default)]
pub(super) struct Stalls(Arc<Mutex<Vec<Weak<Mutex<State>>>>>);

/// That of one loop.
pub(super) struct Stall {
    task: &'static str,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    trying_since: Option<Instant>,
    is_failing: bool,
}

impl Stalls {
    pub fn add(&self, task: &'static str) -> Stall {
        let state = Arc::default();
        let mut all = locked(&self.0);
        all.retain(|other| other.strong_count() > 0);
        all.push(Arc::downgrade(&state));
        Stall { task, state }
    }

    pub fn longest(&self) -> Duration {
        let since = |state: &Weak<_>| locked::<State>(&*state.upgrade()?).trying_since;
        let earliest = locked(&self.0).iter().filter_map(since).min();
        earliest.map(|since| since.elapsed()).unwrap_or_default()
    }
}

impl Stall {
    /// From now on a step that never returns counts too.
    pub fn note_attempt(&self) {
        locked(&self.state)
            .trying_since
            .get_or_insert_with(Instant::now);
    }

    pub fn note_failure(&self, cause: &StoreError) {
        self.note_attempt();
        if !std::mem::replace(&mut locked(&self.state).is_failing, true) {
            tracing::warn!(task = self.task, %cause, "events are held up");
        }
    }

    #[cfg(feature = "kafka")]
    pub fn is_failing(&self) -> bool {
        locked(&self.state).is_failing
    }

    pub fn note_success(&self) {
        if std::mem::take(&mut *locked(&self.state)).is_failing {
            tracing::info!(task = self.task, "events flow again");
        }
    }
}
