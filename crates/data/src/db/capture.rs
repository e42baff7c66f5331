//! What a transaction of an audited request writes, gathered for the entry that it commits with.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use sestina_common::{AuditEntry, Recording, Written};

pub(crate) struct Capture {
    pub recording: Arc<Recording>,
    /// `None` until something is written.
    written: Mutex<Option<Written>>,
}

impl Capture {
    pub fn new(recording: Arc<Recording>) -> Self {
        Self {
            recording,
            written: Mutex::default(),
        }
    }

    pub fn note_write(&self) {
        self.written().get_or_insert_default();
    }

    pub fn take(&self) -> Option<Written> {
        self.written().take()
    }

    pub fn written(&self) -> MutexGuard<'_, Option<Written>> {
        self.written.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What the request's recording must learn once a transaction is durable.
#[must_use]
pub(crate) enum AuditOutcome {
    None,
    /// The entry is among the transaction's writes.
    Stored(Arc<Recording>, Box<AuditEntry>),
    /// The entries are in another database.
    Deferred(Arc<Recording>, Written),
}

impl AuditOutcome {
    pub fn note_committed(self) {
        match self {
            Self::None => {}
            Self::Stored(recording, entry) => recording.committed(*entry),
            Self::Deferred(recording, written) => recording.defer(&written),
        }
    }
}
