//! What a client is told of a store's error that no handler gave a meaning of its own.

use sestina_common::{StoreError, StoreErrorKind};

use crate::Error;

impl From<StoreError> for Error {
    fn from(error: StoreError) -> Self {
        let told = match (error.kind(), error.field()) {
            (StoreErrorKind::Invalid, Some(field)) => return Self::invalid_field(field, error.to_string()),
            (StoreErrorKind::Invalid, None) => Self::invalid_field("body", "A value is too large or can't be stored"),
            (StoreErrorKind::Check, _) => Self::invalid_field("body", "A value is not allowed"),
            (StoreErrorKind::NotFound, _) => Self::not_found("NOT_FOUND", "There is no such thing"),
            (StoreErrorKind::Unique, _) => Self::conflict("CONFLICT", "Something with the same value already exists"),
            (StoreErrorKind::ForeignKey, _) => {
                Self::conflict("CONFLICT", "This refers to something that is not there, or is still in use")
            }
            (StoreErrorKind::StaleVersion, _) => {
                Self::conflict("STALE_VERSION", "This was changed in the meantime; read it again")
            }
            (StoreErrorKind::Busy | StoreErrorKind::Unavailable, _) => return Self::unavailable(error),
            _ => return Self::internal(error),
        };
        told.with_cause(error)
    }
}
