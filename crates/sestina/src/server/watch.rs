//! What each connection is waiting for, and since when. One sweep ends those that have waited too long,
//! so a request costs no timer.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::time::Instant;

use crate::limits::Limits;

/// At shutdown, a connection that was used this recently may have a request on its way.
const IDLE_AT_SHUTDOWN: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    /// Between requests, or before the first.
    Idle,
    Headers,
    /// It has its own deadline, which gives the client an answer.
    Body,
    Working,
    /// The client takes no more of the response.
    Blocked,
}

pub(super) struct Watch(Mutex<State>);

struct State {
    phase: Phase,
    since: Instant,
    blocked_since: Option<Instant>,
}

impl Watch {
    pub fn new() -> Self {
        Self(Mutex::new(State {
            phase: Phase::Idle,
            since: Instant::now(),
            blocked_since: None,
        }))
    }

    /// Moves on from any of these phases.
    pub fn advance(&self, from: &[Phase], to: Phase) {
        let mut state = self.state();
        if from.contains(&state.phase) {
            state.phase = to;
            if to != Phase::Working {
                state.since = Instant::now();
            }
        }
    }

    pub fn note_write(&self, is_blocked: bool) {
        let mut state = self.state();
        if is_blocked {
            state.blocked_since.get_or_insert_with(Instant::now);
        } else if state.blocked_since.take().is_some() {
            state.since = Instant::now();
        }
    }

    /// `None` while the server is the one that is being waited for.
    pub fn waiting(&self) -> Option<(Phase, Instant)> {
        let state = self.state();
        let blocked = state.blocked_since.map(|since| (Phase::Blocked, since));
        blocked.or((state.phase != Phase::Working).then_some((state.phase, state.since)))
    }

    pub fn is_overdue(&self, limits: &Limits, is_stopping: bool) -> bool {
        self.waiting().is_some_and(|(phase, since)| match phase {
            Phase::Idle if is_stopping => since.elapsed() > IDLE_AT_SHUTDOWN,
            Phase::Idle => since.elapsed() > limits.idle_time,
            Phase::Headers => since.elapsed() > limits.header_time,
            Phase::Blocked => since.elapsed() > limits.body_time,
            Phase::Body | Phase::Working => false,
        })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
