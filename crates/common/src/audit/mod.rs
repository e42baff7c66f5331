//! The audit trail. The runtime starts a [`Recording`] for a request, and a store adds its entry to
//! the transaction that holds the request's change.

mod entry;
mod recording;
mod secrets;

pub use entry::{AuditEntry, AuditSearch, AuditStatus, FieldChange};
pub use recording::{Audit, AuditedTable, Recording, RowChanges, Written};
pub use secrets::Secrets;

use crate::StoreError;

/// Where audit entries are kept. `sestina_data::AuditLog` keeps them in the service's database.
pub trait AuditStore: Send + Sync + 'static {
    /// Adds an entry.
    fn record(&self, entry: AuditEntry) -> impl Future<Output = Result<(), StoreError>> + Send;

    /// The pool whose transactions can hold an entry.
    #[doc(hidden)]
    fn pool_id(&self) -> Option<usize> {
        None
    }
}
