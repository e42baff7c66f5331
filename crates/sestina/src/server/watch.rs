//! What each connection is waiting for, and since when. One sweep ends those that have waited too
//! long, so a request costs no timer.

use std::future::poll_fn;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use futures_util::task::AtomicWaker;
use tokio::time::Instant;

use crate::request::limits::Limits;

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

pub(super) struct Watch {
    state: Mutex<WatchState>,
    is_swept_at_work: AtomicBool,
    /// It is polled with each request, for which tokio's `Notify` would take a lock.
    awaits_sweep: AtomicWaker,
}

struct WatchState {
    phase: Phase,
    since: Instant,
    blocked_since: Option<Instant>,
    /// Set once the client has finished sending, and so may be gone.
    is_filler_wanted: bool,
    idle_stream: Option<Waker>,
}

impl Watch {
    pub fn new() -> Self {
        let state = WatchState {
            phase: Phase::Idle,
            since: Instant::now(),
            blocked_since: None,
            is_filler_wanted: false,
            idle_stream: None,
        };
        Self {
            state: Mutex::new(state),
            is_swept_at_work: AtomicBool::new(false),
            awaits_sweep: AtomicWaker::new(),
        }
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

    /// Returns whether the client has kept the server waiting for too long.
    pub fn sweep(&self, limits: &Limits, is_stopping: bool) -> bool {
        let Some((phase, since)) = self.waiting() else {
            self.is_swept_at_work.store(true, Ordering::Release);
            self.awaits_sweep.wake();
            return false;
        };
        match phase {
            Phase::Idle if is_stopping => since.elapsed() > IDLE_AT_SHUTDOWN,
            Phase::Idle => since.elapsed() > limits.idle_time,
            Phase::Headers => since.elapsed() > limits.header_time,
            Phase::Blocked => since.elapsed() > limits.body_time,
            Phase::Body | Phase::Working => false,
        }
    }

    /// Waits for a sweep that finds the client waiting for the server.
    pub async fn next_sweep_at_work(&self) {
        poll_fn(|context| {
            self.awaits_sweep.register(context.waker());
            if self.is_swept_at_work.swap(false, Ordering::Acquire) {
                Poll::Ready(())
            } else {
                Poll::Pending
            }
        })
        .await;
    }

    /// Has a stream that is idle send something that means nothing.
    pub fn ask_for_filler(&self) {
        let mut state = self.state();
        state.is_filler_wanted = true;
        if let Some(stream) = state.idle_stream.take() {
            stream.wake();
        }
    }

    /// If not, the caller is woken once one is.
    pub fn is_filler_wanted(&self, context: &Context<'_>) -> bool {
        let mut state = self.state();
        state.idle_stream = Some(context.waker().clone());
        state.is_filler_wanted
    }

    fn state(&self) -> MutexGuard<'_, WatchState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
