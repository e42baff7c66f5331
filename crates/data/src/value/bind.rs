//! A cell as a parameter. What one database can't store is refused on all, so that code moves
//! between them.

use chrono::Datelike;
use heck::ToLowerCamelCase;
use sea_query::Value;
use sestina_common::Message;

use super::{Cell, Kind, list, to_microseconds};
use crate::{Result, StoreError};

/// Why a value is refused.
#[derive(Clone, Copy)]
pub enum Flaw {
    Nul,
    NotFinite,
    Year,
    Unstorable,
    Required,
    Overflow,
    SearchTooLong(usize),
    TooManyValues(usize),
}

impl Cell {
    /// `field` is the name that an error gives.
    pub(crate) fn bind(self, field: &str) -> Result<Value> {
        if let Some(flaw) = self.flaw() {
            return Err(flaw.of(field));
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
            Self::List(_, items) => list::literal(&items).into(),
            Self::Unstorable => return Err(Flaw::Unstorable.of(field)),
        })
    }

    pub(crate) fn flaw(&self) -> Option<Flaw> {
        let by_year = |year| (!(1..=9999).contains(&year)).then_some(Flaw::Year);
        match self {
            Self::Text(text) => text.contains('\0').then_some(Flaw::Nul),
            Self::Json(json) => holds_nul(json).then_some(Flaw::Nul),
            Self::Float(number) => (!number.is_finite()).then_some(Flaw::NotFinite),
            Self::Instant(time) => by_year(time.year()),
            Self::DateTime(time) => by_year(time.year()),
            Self::Date(date) => by_year(date.year()),
            Self::List(_, items) => items.iter().find_map(Self::flaw),
            Self::Unstorable => Some(Flaw::Unstorable),
            _ => None,
        }
    }

    /// About how many bytes it takes in a statement.
    pub(crate) fn weight(&self) -> usize {
        match self {
            Self::Text(text) => text.len(),
            Self::Bytes(bytes) => bytes.len(),
            Self::Json(json) => json.to_string().len(),
            Self::List(_, items) => items.iter().map(Self::weight).sum(),
            _ => 16,
        }
    }
}

impl Flaw {
    /// The runtime's catalogs have the words.
    pub fn of(self, field: &str) -> StoreError {
        let message = match self {
            Self::Nul => Message::new("has-nul"),
            Self::NotFinite => Message::new("not-finite"),
            Self::Year => Message::new("year-out-of-range"),
            Self::Unstorable => Message::new("unstorable"),
            Self::Required => Message::new("required"),
            Self::Overflow => Message::new("overflow"),
            Self::SearchTooLong(most) => Message::new("search-too-long").with("count", most),
            Self::TooManyValues(most) => Message::new("too-many-values").with("count", most),
        };
        StoreError::invalid(field.to_lower_camel_case(), message)
    }
}

fn holds_nul(json: &serde_json::Value) -> bool {
    match json {
        serde_json::Value::String(text) => text.contains('\0'),
        serde_json::Value::Array(items) => items.iter().any(holds_nul),
        serde_json::Value::Object(entries) => entries
            .iter()
            .any(|(key, value)| key.contains('\0') || holds_nul(value)),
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
        Kind::Text | Kind::List(_) => Value::String(None),
        Kind::Bytes => Value::Bytes(None),
        Kind::Uuid => Value::Uuid(None),
        Kind::Instant => Value::ChronoDateTimeUtc(None),
        Kind::DateTime => Value::ChronoDateTime(None),
        Kind::Date => Value::ChronoDate(None),
        Kind::Time => Value::ChronoTime(None),
        Kind::Json => Value::Json(None),
    }
}
