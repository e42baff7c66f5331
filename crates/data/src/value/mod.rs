//! Values between Rust and SQL. A typed value becomes a [`Cell`], so that the rest of the crate is
//! not generic.

mod bind;
mod json;
mod list;
mod operand;
mod read;
mod text;
mod types;

pub(crate) use bind::Flaw;
use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, SubsecRound, Timelike, Utc};
pub use operand::{Operand, Optional, Settable, optional};
pub use sestina_schema::Kind;
pub use types::{ColumnType, Comparable, Json, Number, Text};
use uuid::Uuid;

use crate::Decimal;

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
    /// The kind of its items, and those.
    List(&'static Kind, Vec<Cell>),
    /// A value that could not be converted. Binding it fails.
    Unstorable,
}

impl Cell {
    pub(crate) fn is_null(&self) -> bool {
        matches!(self, Self::Null(_))
    }
}

/// The finest time that PostgreSQL and MySQL keep. They know no leap second, so one is held at the
/// end of the minute.
fn to_microseconds<T: Timelike + SubsecRound + Copy>(time: T) -> T {
    time.with_nanosecond(time.nanosecond().min(999_999_999))
        .unwrap_or(time)
        .trunc_subsecs(6)
}
