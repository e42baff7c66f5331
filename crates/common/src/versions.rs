//! The version of a request's resource, for `x-etag`. The runtime says what the client demands of
//! it, and a store checks that and tells what the version is.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::{StoreError, StoreErrorKind};

/// For an `x-etag` operation whose resource no repository reads. It does nothing in any other.
pub enum ETag {}

impl ETag {
    /// Tells the resource's version. Call it before a change, and again after it.
    ///
    /// # Errors
    /// At the first call, if the request's `If-Match` names another. The answer is then 412.
    pub fn report_version(version: i64) -> Result<(), StoreError> {
        let Some(versioning) = Versioning::current() else {
            return Ok(());
        };
        versioning.note_read(version)?;
        versioning.state().undone = Some(Arc::default());
        Ok(())
    }
}

#[doc(hidden)]
pub struct Versioning {
    /// What the resource's table is guessed from.
    pub entity: &'static str,
    /// What the path calls the resource.
    pub id: Option<String>,
    pub demand: Demand,
    state: Mutex<VersioningState>,
}

/// What `If-Match` and `If-None-Match` ask of a version.
#[doc(hidden)]
#[derive(Default, PartialEq)]
pub struct Demand {
    pub one_of: Option<Vec<i64>>,
    pub none_of: Vec<i64>,
    /// Any `If-Match` says so.
    pub must_exist: bool,
}

#[derive(Default)]
struct VersioningState {
    version: Option<i64>,
    /// Whether the resource was there. `None` until anything has looked.
    was_there: Option<bool>,
    /// Its row's key, once it was read, by which the handler may then write it.
    key: Option<Vec<String>>,
    is_unmet: bool,
    /// Set at the request's first write of the resource. It turns true if that is rolled back.
    undone: Option<Arc<AtomicBool>>,
}

impl Versioning {
    pub fn new(entity: &'static str, id: Option<String>, demand: Demand) -> Self {
        Self {
            entity,
            id,
            demand,
            state: Mutex::default(),
        }
    }

    /// The demand is about the resource as the client found it, so it ends with the first write.
    pub fn still_demands(&self) -> bool {
        let is_written = |undone: &Arc<AtomicBool>| !undone.load(Ordering::SeqCst);
        self.demand != Demand::default() && !self.state().undone.as_ref().is_some_and(is_written)
    }

    pub fn note_read(&self, version: i64) -> Result<(), StoreError> {
        let Demand {
            one_of, none_of, ..
        } = &self.demand;
        let is_met =
            one_of.as_ref().is_none_or(|all| all.contains(&version)) && !none_of.contains(&version);
        if self.still_demands() && !is_met {
            return Err(self.unmet());
        }
        self.state().was_there = Some(true);
        self.set_version(Some(version));
        Ok(())
    }

    /// `undone` is that of the write's transaction.
    pub fn start_write(&self, undone: Arc<AtomicBool>) {
        self.state().undone = Some(undone);
    }

    pub fn finish_write(&self, has_found_it: bool) {
        let mut state = self.state();
        if has_found_it {
            state.was_there = Some(true);
        } else {
            state.undone = None;
            state.was_there.get_or_insert(false);
        }
    }

    pub fn note_absent(&self) {
        self.state().was_there.get_or_insert(false);
    }

    pub fn was_there(&self) -> Option<bool> {
        self.state().was_there
    }

    pub fn set_key(&self, key: Vec<String>) {
        self.state().key = Some(key);
    }

    pub fn has_key(&self, key: &[String]) -> bool {
        self.state().key.as_deref() == Some(key)
    }

    pub fn set_version(&self, version: Option<i64>) {
        self.state().version = version;
    }

    pub fn unmet(&self) -> StoreError {
        self.state().is_unmet = true;
        let why = "the row's version is not one that the request's conditions allow";
        StoreError::new(StoreErrorKind::StaleVersion, why)
    }

    pub fn version(&self) -> Option<i64> {
        self.state().version
    }

    pub fn is_unmet(&self) -> bool {
        self.state().is_unmet
    }

    /// Whether the client made a demand, and nothing was ever held to it.
    pub fn is_ignored(&self) -> bool {
        self.demand != Demand::default() && self.was_there().is_none()
    }

    fn state(&self) -> MutexGuard<'_, VersioningState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
