//! Values between Rust and SQL. A typed value becomes a [`Cell`], so that the rest of the crate is not generic.

mod bind;
mod json;
mod operand;
mod read;
mod text;
mod types;

pub(crate) use bind::Flaw;
use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
pub use operand::{Operand, Optional, Settable, optional};
pub use types::{ColumnType, Comparable, Json, Number, Text};
use uuid::Uuid;

use crate::Decimal;

/// SQLite has no exact decimals. They are stored as text, and compared through this collation.
pub(crate) const DECIMAL_COLLATION: &str = "decimal";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[doc(hidden)]
pub enum Kind {
    Bool,
    Integer,
    Float,
    Decimal,
    Text,
    Bytes,
    Uuid,
    Instant,
    DateTime,
    Date,
    Time,
    Json,
}

/// It has no `Debug`, so that a value can't reach a log by accident.
#[derive(Clone, PartialEq)]
#[doc(hidden)]
pub enum Cell {
    Null(Kind),
    Bool(bool),
    Integer(i64),
    Float(f64),
    Decimal(Decimal),
    Text(String),
    Bytes(Vec<u8>),
    Uuid(Uuid),
    Instant(DateTime<Utc>),
    DateTime(NaiveDateTime),
    Date(NaiveDate),
    Time(NaiveTime),
    Json(Box<serde_json::Value>),
    /// A value that could not be converted. Binding it fails.
    Unstorable,
}

impl Cell {
    pub(crate) fn is_null(&self) -> bool {
        matches!(self, Self::Null(_))
    }
}
