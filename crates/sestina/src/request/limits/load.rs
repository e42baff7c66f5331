//! One request's share of the server. While it waits for its client it has no slot and no clock
//! runs, so that slow clients can't use up the slots.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use poem::http::StatusCode;
use sestina_common::Message;
use tokio::time::Instant;

use super::Limits;
use crate::base::{Error, Result};

/// A body this small is never refused for what others hold.
const UNCOUNTED_BYTES: u64 = 16 << 10;
/// Nor is one for having this many values, which take about 64 KiB once they are parsed.
const UNCOUNTED_VALUES: usize = 2048;

pub(crate) struct Load {
    pub limits: Limits,
    in_flight: AtomicUsize,
    buffered: AtomicU64,
}

pub(crate) struct LoadShare {
    load: Arc<Load>,
    state: Mutex<ShareState>,
}

#[derive(Default)]
struct ShareState {
    is_admitted: bool,
    /// Set while it has a slot.
    working_since: Option<Instant>,
    has_waited: bool,
    buffered: u64,
}

impl Load {
    pub fn new(limits: Limits) -> Arc<Self> {
        Arc::new(Self {
            limits,
            in_flight: 0.into(),
            buffered: 0.into(),
        })
    }

    pub fn in_flight(&self) -> usize {
        self.in_flight.load(Relaxed)
    }

    pub fn new_share(self: &Arc<Self>) -> LoadShare {
        LoadShare {
            load: Arc::clone(self),
            state: Mutex::default(),
        }
    }
}

impl LoadShare {
    pub fn limits(&self) -> &Limits {
        &self.load.limits
    }

    /// Takes a slot, which is given up with all else when the result is dropped.
    pub fn admit(&self, started: Instant) -> Result<Slot<'_>> {
        let slot = Slot(self);
        *self.state() = ShareState {
            is_admitted: true,
            working_since: Some(started),
            ..ShareState::default()
        };
        let is_full = self.load.in_flight.fetch_add(1, Relaxed) >= self.limits().in_flight;
        if is_full {
            Err(overloaded("MAX_IN_FLIGHT"))
        } else {
            Ok(slot)
        }
    }

    /// Drops the work when its time is up.
    pub async fn in_time<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        tokio::select! {
            biased;
            outcome = work => outcome,
            () = self.expiry() => {
                let error = Error::new(StatusCode::GATEWAY_TIMEOUT, "GATEWAY_TIMEOUT", Message::new("handler-too-slow"));
                Err(error.with_cause("HANDLER_TIMEOUT is reached"))
            }
        }
    }

    pub async fn wait_for_client<T>(&self, wait: impl Future<Output = T>) -> T {
        self.leave();
        let _resume = ResumeOnDrop(self);
        wait.await
    }

    /// A request that waited for its body may find the slots taken.
    pub fn confirm_slot(&self) -> Result<()> {
        let is_crowded = self.state().has_waited && self.load.in_flight() > self.limits().in_flight;
        if is_crowded {
            Err(overloaded("MAX_IN_FLIGHT"))
        } else {
            Ok(())
        }
    }

    /// Counts what a body takes once it is parsed, which may be many times its bytes.
    pub fn hold_values(&self, count: usize) -> Result<()> {
        match count.saturating_sub(UNCOUNTED_VALUES) {
            0 => Ok(()),
            counted => self.buffer((counted * size_of::<serde_json::Value>()) as u64),
        }
    }

    /// Counts bytes that stay in memory until the request ends.
    pub fn buffer(&self, bytes: u64) -> Result<()> {
        let mut state = self.state();
        if !state.is_admitted {
            return Ok(());
        }
        let before = counted(state.buffered);
        state.buffered += bytes;
        let own = counted(state.buffered);
        let added = own - before;
        if added == 0 {
            return Ok(());
        }
        let all = self.load.buffered.fetch_add(added, Relaxed) + added;
        // One body alone is bounded by its own limit, which may be the larger.
        if all > self.limits().buffered_bytes.max(own) {
            Err(overloaded("MAX_BUFFERED_BYTES"))
        } else {
            Ok(())
        }
    }

    async fn expiry(&self) {
        loop {
            let spent = self
                .state()
                .working_since
                .map(|since| since.elapsed())
                .unwrap_or_default();
            match self.limits().handler_time.saturating_sub(spent) {
                left if left.is_zero() => return,
                left => tokio::time::sleep(left).await,
            }
        }
    }

    fn leave(&self) {
        if self.state().working_since.take().is_some() {
            self.load.in_flight.fetch_sub(1, Relaxed);
        }
    }

    fn state(&self) -> MutexGuard<'_, ShareState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct ResumeOnDrop<'t>(&'t LoadShare);

impl Drop for ResumeOnDrop<'_> {
    fn drop(&mut self) {
        let mut state = self.0.state();
        state.has_waited = true;
        // A response may go on reading the body after the request has ended.
        if state.is_admitted && state.working_since.replace(Instant::now()).is_none() {
            self.0.load.in_flight.fetch_add(1, Relaxed);
        }
    }
}

pub(crate) struct Slot<'t>(&'t LoadShare);

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        let ShareState {
            working_since,
            buffered,
            ..
        } = std::mem::take(&mut *self.0.state());
        self.0
            .load
            .in_flight
            .fetch_sub(usize::from(working_since.is_some()), Relaxed);
        if buffered > UNCOUNTED_BYTES {
            self.0.load.buffered.fetch_sub(counted(buffered), Relaxed);
        }
    }
}

fn counted(bytes: u64) -> u64 {
    bytes.saturating_sub(UNCOUNTED_BYTES)
}

fn overloaded(setting: &str) -> Error {
    let error = Error::new(
        StatusCode::SERVICE_UNAVAILABLE,
        "SERVICE_UNAVAILABLE",
        Message::new("overloaded"),
    );
    error
        .with_retry_after(1)
        .with_cause(format!("{setting} is reached"))
}
