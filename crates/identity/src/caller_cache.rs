//! Remembers what a token's account holds, so that a read costs the database nothing for it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use quick_cache::sync::Cache;
use sestina::{Caller, Error, RequestHead, Result};
use sestina_data::TableWatch;
use tokio::time::Instant;

use crate::access_tokens::VerifiedToken;

const MOST_CALLERS: usize = 10_000;
const USUAL_LIFETIME: Duration = Duration::from_secs(1);

/// The callers of recent requests. Give it to
/// [`IdentityOptions::cache_callers`](crate::IdentityOptions::cache_callers), or ask it in an
/// authenticator of your own.
///
/// - Only a GET or a HEAD is served from it. If that caller is refused with 403, or lacks one of the
///   operation's privileges, they are looked up and the request runs again. So a grant works at once.
/// - A change to a watched table empties it, so a revocation works at once in the process that made
///   it. Any other process learns of it within the [lifetime](Self::lifetime).
/// - It holds 10,000 callers, and looks each up for one request at a time.
#[derive(Debug, Clone)]
#[must_use]
pub struct CallerCache {
    pub(crate) tables: TableWatch,
    lifetime: Duration,
    slots: Arc<Cache<VerifiedToken, Arc<Slot>>>,
}

#[derive(Debug, Default)]
struct Slot {
    latest: Mutex<Option<Lookup>>,
    turn: tokio::sync::Mutex<()>,
}

#[derive(Debug, Clone)]
struct Lookup {
    /// `None` if it failed, or refused the token.
    caller: Option<Caller>,
    /// Set for a failure, and not for a refusal.
    failed_at: Option<Instant>,
    /// It saw every change that was committed before this.
    began: Instant,
    tables_version: u64,
}

impl CallerCache {
    /// `tables` are all those that a caller is read from.
    pub fn new(tables: TableWatch) -> Self {
        Self {
            tables,
            lifetime: USUAL_LIFETIME,
            slots: Arc::new(Cache::new(MOST_CALLERS)),
        }
    }

    /// How long a caller is remembered: 1 second unless set. Zero turns the cache off.
    pub fn lifetime(mut self, lifetime: Duration) -> Self {
        self.lifetime = lifetime;
        self
    }

    /// The caller of a token, as remembered or from `look_up`. An error is never remembered, but
    /// requests that were waiting for a lookup that fails get 503.
    pub async fn caller<F: Future<Output = Result<Caller>>>(
        &self,
        token: &VerifiedToken,
        request: &RequestHead,
        look_up: impl FnOnce() -> F,
    ) -> Result<Caller> {
        if self.lifetime.is_zero() {
            return Box::pin(look_up()).await;
        }
        let asked_at = Instant::now();
        let slot = self
            .slots
            .get_or_insert_with(token, || Ok::<_, Error>(Arc::default()))?;
        match self.remembered(&slot, request, asked_at) {
            Some(caller) => Ok(caller),
            None => Box::pin(self.in_turn(&slot, request, asked_at, look_up)).await,
        }
    }

    fn remembered(&self, slot: &Slot, request: &RequestHead, asked_at: Instant) -> Option<Caller> {
        let lookup = slot.latest().clone()?;
        let caller = lookup.caller?;
        if lookup.began > asked_at {
            return Some(caller);
        }
        let is_usable = request.takes_cached_caller()
            && asked_at.duration_since(lookup.began) < self.lifetime
            && lookup.tables_version == self.tables.version();
        if !is_usable {
            return None;
        }
        request.note_cached_caller();
        Some(caller)
    }

    async fn in_turn<F: Future<Output = Result<Caller>>>(
        &self,
        slot: &Slot,
        request: &RequestHead,
        asked_at: Instant,
        look_up: impl FnOnce() -> F,
    ) -> Result<Caller> {
        let _turn = slot.turn.lock().await;
        if let Some(caller) = self.remembered(slot, request, asked_at) {
            return Ok(caller);
        }

        // While a source is down, a lookup may take seconds to fail. Those who waited for it share
        // its failure, or they would wait once more for their own.
        let has_just_failed = |lookup: &Lookup| lookup.failed_at.is_some_and(|at| at > asked_at);
        if slot.latest().as_ref().is_some_and(has_just_failed) {
            let cause = "the lookup of this caller has just failed";
            return Err(Error::unavailable(cause).with_retry_after(1));
        }

        let began = Instant::now();
        let tables_version = self.tables.version();
        let outcome = look_up().await;
        let has_failed = outcome
            .as_ref()
            .is_err_and(|error| error.status().is_server_error());
        *slot.latest() = Some(Lookup {
            caller: outcome.as_ref().ok().cloned(),
            failed_at: has_failed.then(Instant::now),
            began,
            tables_version,
        });
        outcome
    }
}

impl Slot {
    fn latest(&self) -> MutexGuard<'_, Option<Lookup>> {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
