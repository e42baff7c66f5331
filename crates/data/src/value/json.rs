//! A cell as the JSON that a client would see or send.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::Value;

use super::{Cell, Kind};

impl Cell {
    pub(crate) fn to_json(&self) -> Value {
        match self {
            Self::Bool(value) => (*value).into(),
            Self::Integer(value) => (*value).into(),
            Self::Float(value) => (*value).into(),
            Self::Decimal(value) => value.to_string().into(),
            Self::Bytes(value) => STANDARD.encode(value).into(),
            Self::Uuid(value) => value.to_string().into(),
            Self::Json(value) => (**value).clone(),
            Self::List(_, items) => items.iter().map(Self::to_json).collect(),
            other => other.to_text().into(),
        }
    }

    /// `None` if the value is not of this kind.
    pub(crate) fn from_json(value: &Value, kind: Kind) -> Option<Self> {
        match (value, kind) {
            (Value::Null, _) => Some(Self::Null(kind)),
            (_, Kind::Json) => Some(Self::Json(Box::new(value.clone()))),
            (Value::Array(items), Kind::List(kind)) => Some(Self::List(
                kind,
                items
                    .iter()
                    .map(|item| Self::from_json(item, *kind))
                    .collect::<Option<_>>()?,
            )),
            (Value::Bool(value), Kind::Bool) => Some(Self::Bool(*value)),
            (Value::Number(number), Kind::Integer | Kind::Float | Kind::Decimal) => {
                Self::parsed(&number.to_string(), kind)
            }
            (Value::String(text), Kind::Bytes) => STANDARD.decode(text).ok().map(Self::Bytes),
            (Value::String(_), Kind::Bool | Kind::Integer | Kind::Float) => None,
            (Value::String(text), _) => Self::parsed(text, kind),
            _ => None,
        }
    }
}
