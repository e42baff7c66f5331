//! The plain types that pass between a handler and a store: pages, messages, store errors and audit
//! entries.
//!
//! `sestina` and `sestina-data` re-export them. They know neither HTTP nor SQL, so a domain may use
//! them.

#![warn(missing_docs)]

#[cfg(feature = "runtime")]
mod audit;
mod command;
#[cfg(feature = "runtime")]
mod context;
mod cursor;
mod error;
#[cfg(feature = "runtime")]
mod idempotency;
mod message;
mod page;
mod request;
mod secret_names;
#[cfg(feature = "runtime")]
mod trace;
#[cfg(feature = "runtime")]
mod versions;
#[cfg(feature = "runtime")]
mod worker;

#[cfg(feature = "runtime")]
pub use audit::{Audit, AuditEntry, AuditSearch, AuditStatus, AuditStore, FieldChange};
#[cfg(feature = "runtime")]
#[doc(hidden)]
pub use audit::{AuditedTable, Recording, RowChanges, Secrets, Written};
pub use command::Command;
#[doc(hidden)]
pub use command::Operands;
#[doc(hidden)]
pub use cursor::{Cursor, Position};
pub use error::{StoreError, StoreErrorKind};
pub use message::{Argument, Message};
pub use page::Page;
pub use request::{PageRequest, SortKey};
#[doc(hidden)]
pub use secret_names::is_secret_name;
#[cfg(feature = "runtime")]
#[doc(hidden)]
pub use {
    context::{TaskContext, current_context, with_context},
    idempotency::{AmbientTransaction, Claim, HeldKey},
    trace::Trace,
    versions::{Demand, Versioning},
};
#[cfg(feature = "runtime")]
pub use {
    idempotency::IdempotencyStore,
    versions::ETag,
    worker::{Gauge, Worker},
};

#[doc(hidden)]
pub type Pending<'a, T> = std::pin::Pin<Box<dyn Future<Output = T> + Send + 'a>>;
