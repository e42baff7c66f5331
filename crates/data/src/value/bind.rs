//! A cell as a parameter. What one database can't store is refused on all, so that code moves between them.

use chrono::{Datelike, SubsecRound, Timelike};
use heck::{ToLowerCamelCase, ToTitleCase};
use sea_query::Value;

use super::{Cell, Kind};
use crate::{Result, StoreError};

const NUL: &str = "must not contain the NUL character";

impl Cell {
    /// `field` is the name that an error gives.
    pub(crate) fn bind(self, field: &str) -> Result<Value> {
        if let Some(rule) = self.broken_rule() {
            return Err(invalid(field, rule));
        }
        Ok(match self {
            Self::Null(kind) => null(kind),
            Self::Bool(value) => value.into(),
            Self::Integer(value) => value.into(),
            Self::Float(value) => value.into(),
            Self::Decimal(value) => value.into(),
            Self::Text(value) => value.into(),
            Self::Bytes(value) => value.into(),
            Self::Uuid(value) => value.into(),
            Self::Instant(value) => to_microseconds(value).into(),
            Self::DateTime(value) => to_microseconds(value).into(),
            Self::Date(value) => value.into(),
            Self::Time(value) => to_microseconds(value).into(),
            Self::Json(value) => Value::Json(Some(value)),
            Self::Unstorable(rule) => return Err(invalid(field, rule)),
        })
    }

    pub(crate) fn broken_rule(&self) -> Option<&'static str> {
        let by_year = |year| (!(1..=9999).contains(&year)).then_some("must be in the years 1 to 9999");
        match self {
            Self::Text(text) => text.contains('\0').then_some(NUL),
            Self::Json(json) => holds_nul(json).then_some(NUL),
            Self::Float(number) => (!number.is_finite()).then_some("must be a finite number"),
            Self::Instant(time) => by_year(time.year()),
            Self::DateTime(time) => by_year(time.year()),
            Self::Date(date) => by_year(date.year()),
            _ => None,
        }
    }

    /// About how many bytes it takes in a statement.
    pub(crate) fn weight(&self) -> usize {
        match self {
            Self::Text(text) => text.len(),
            Self::Bytes(bytes) => bytes.len(),
            Self::Json(json) => json.to_string().len(),
            _ => 16,
        }
    }
}

/// An invalid value of `field`, in the words of a validation error.
pub(crate) fn invalid(field: &str, rule: &str) -> StoreError {
    let words = field.to_title_case();
    let (first, rest) = words.split_once(' ').map_or((&*words, String::new()), |(a, b)| (a, format!(" {b}")));
    StoreError::invalid(field.to_lower_camel_case(), format!("{first}{} {rule}", rest.to_lowercase()))
}

/// The finest time that PostgreSQL and MySQL keep. They know no leap second, so one is held at the end of the minute.
fn to_microseconds<T: Timelike + SubsecRound + Copy>(time: T) -> T {
    time.with_nanosecond(time.nanosecond().min(999_999_999)).unwrap_or(time).trunc_subsecs(6)
}

fn holds_nul(json: &serde_json::Value) -> bool {
    match json {
        serde_json::Value::String(text) => text.contains('\0'),
        serde_json::Value::Array(items) => items.iter().any(holds_nul),
        serde_json::Value::Object(entries) => entries.iter().any(|(key, value)| key.contains('\0') || holds_nul(value)),
        _ => false,
    }
}

/// PostgreSQL checks the type of a null too.
fn null(kind: Kind) -> Value {
    match kind {
        Kind::Bool => Value::Bool(None),
        Kind::Integer => Value::BigInt(None),
        Kind::Float => Value::Double(None),
        Kind::Decimal => Value::Decimal(None),
        Kind::Text => Value::String(None),
        Kind::Bytes => Value::Bytes(None),
        Kind::Uuid => Value::Uuid(None),
        Kind::Instant => Value::ChronoDateTimeUtc(None),
        Kind::DateTime => Value::ChronoDateTime(None),
        Kind::Date => Value::ChronoDate(None),
        Kind::Time => Value::ChronoTime(None),
        Kind::Json => Value::Json(None),
    }
}
