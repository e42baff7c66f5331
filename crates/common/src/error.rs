use std::fmt;

use crate::Message;

/// A store's refusal or failure. Its text holds no stored value, so it is safe to log.
#[derive(Debug, Clone)]
pub struct StoreError(Box<StoreErrorDetails>);

#[derive(Debug, Clone)]
struct StoreErrorDetails {
    kind: StoreErrorKind,
    message: String,
    field: Option<(String, Message)>,
    constraint: Option<String>,
}

/// What went wrong, with the same meaning on each database.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum StoreErrorKind {
    /// Another row has the same unique value.
    Unique,
    /// The row refers to one that is not there, or another row still refers to it.
    ForeignKey,
    /// A `CHECK` constraint refused the row.
    Check,
    /// The row was changed since its version was read.
    StaleVersion,
    /// The row to change is not there.
    NotFound,
    /// A value can't be stored or searched for, or a cursor is broken.
    Invalid,
    /// A lock was not free in time, or the transaction lost a deadlock. Trying again may work.
    Busy,
    /// The database can't be reached, or has no room.
    Unavailable,
    /// The program asked for something that is not allowed, such as a delete with no condition.
    Misuse,
    /// Any other failure.
    Other,
}

impl StoreError {
    /// An error of any kind. The message goes to the log.
    pub fn new(kind: StoreErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(StoreErrorDetails {
            kind,
            message: message.into(),
            field: None,
            constraint: None,
        }))
    }

    /// An [invalid](StoreErrorKind::Invalid) value. The field and the message go to the client.
    pub fn invalid(field: impl Into<String>, message: impl Into<Message>) -> Self {
        let field = field.into();
        let message = message.into();
        let mut error = Self::new(StoreErrorKind::Invalid, format!("{field}: {message}"));
        error.0.field = Some((field, message));
        error
    }

    /// What went wrong.
    pub fn kind(&self) -> StoreErrorKind {
        self.0.kind
    }

    /// The field or parameter whose value is invalid, in camel case.
    pub fn field(&self) -> Option<&str> {
        self.0.field.as_ref().map(|(field, _)| field.as_str())
    }

    /// What the client is told of that field.
    #[doc(hidden)]
    pub fn detail(&self) -> Option<&(String, Message)> {
        self.0.field.as_ref()
    }

    /// Whether a unique constraint on this column was broken. MySQL tells only the constraint's
    /// name, which is its first column's unless the migration gave it another.
    pub fn is_duplicate_of(&self, column: impl AsRef<str>) -> bool {
        let mut columns = self
            .0
            .constraint
            .iter()
            .flat_map(|constraint| constraint.split(", "));
        self.0.kind == StoreErrorKind::Unique
            && columns.any(|name| name.trim_matches('"') == column.as_ref())
    }

    /// `constraint` is the list of its columns, or else its name.
    #[doc(hidden)]
    pub fn on_constraint(mut self, constraint: Option<String>) -> Self {
        self.0.constraint = constraint;
        self
    }
}

impl fmt::Display for StoreError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for StoreError {}
