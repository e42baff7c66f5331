//! The plain types that pass between a handler and a store: pages and store errors.
//!
//! `sestina` and `sestina-data` both re-export them. They know neither HTTP nor SQL, so a domain may use them.

#![warn(missing_docs)]

mod cursor;
mod error;
mod page;
mod request;

#[doc(hidden)]
pub use cursor::{Cursor, Position};
pub use error::{StoreError, StoreErrorKind};
pub use page::Page;
pub use request::{PageRequest, SortKey};
