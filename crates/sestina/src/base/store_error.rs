//! What a client is told of a store's error that no handler gave a meaning of its own.

use sestina_common::{Message, StoreError, StoreErrorKind};

use super::error::Error;

impl From<StoreError> for Error {
    fn from(error: StoreError) -> Self {
        let told = match (error.kind(), error.detail()) {
            (StoreErrorKind::Invalid, Some((field, message))) => {
                return Self::invalid_field(field, message.clone());
            }
            (StoreErrorKind::Invalid | StoreErrorKind::Check, _) => {
                Self::invalid_field("body", Message::new("unstorable"))
            }
            (StoreErrorKind::NotFound, _) => {
                Self::not_found("NOT_FOUND", Message::new("row-missing"))
            }
            (StoreErrorKind::Unique, _) => {
                Self::conflict("CONFLICT", Message::new("row-duplicate"))
            }
            (StoreErrorKind::ForeignKey, _) => {
                Self::conflict("CONFLICT", Message::new("row-referenced"))
            }
            (StoreErrorKind::StaleVersion, _) => {
                Self::conflict("STALE_VERSION", Message::new("row-stale"))
            }
            (StoreErrorKind::Busy | StoreErrorKind::Unavailable, _) => {
                return Self::unavailable(error).with_retry_after(1);
            }
            _ => return Self::internal(error),
        };
        told.with_cause(error)
    }
}
