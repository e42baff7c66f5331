//! The plain types that pass between a handler and a store: pages, messages, store errors and audit entries.
//!
//! `sestina` and `sestina-data` both re-export them. They know neither HTTP nor SQL, so a domain may use them.

#![warn(missing_docs)]

#[cfg(feature = "audit")]
mod audit;
mod cursor;
mod error;
mod message;
mod page;
mod request;
mod secret_names;

#[cfg(feature = "audit")]
pub use audit::{Audit, AuditEntry, AuditSearch, AuditStatus, AuditStore, FieldChange};
#[cfg(feature = "audit")]
#[doc(hidden)]
pub use audit::{Recording, RowChanges, Secrets, Written};
#[doc(hidden)]
pub use cursor::{Cursor, Position};
pub use error::{StoreError, StoreErrorKind};
pub use message::{Argument, Message};
pub use page::Page;
pub use request::{PageRequest, SortKey};
#[doc(hidden)]
pub use secret_names::is_secret_name;
