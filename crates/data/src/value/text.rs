//! A cell as exact text, for a cursor or as the key that matches children with their parents.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use super::{Cell, Kind};

impl Cell {
    /// `None` for a null.
    pub(crate) fn to_text(&self) -> Option<String> {
        Some(match self {
            Self::Null(_) | Self::Unstorable => return None,
            Self::Bool(value) => value.to_string(),
            Self::Integer(value) => value.to_string(),
            Self::Float(value) => format!("{value:?}"),
            Self::Decimal(value) => value.normalize().to_string(),
            Self::Text(value) => value.clone(),
            Self::Bytes(value) => STANDARD_NO_PAD.encode(value),
            Self::Uuid(value) => value.simple().to_string(),
            Self::Instant(value) => format!("{value:?}"),
            Self::DateTime(value) => format!("{value:?}"),
            Self::Date(value) => value.to_string(),
            Self::Time(value) => value.to_string(),
            Self::Json(value) => value.to_string(),
            Self::List(_, items) => super::list::literal(items),
        })
    }

    /// `None` if the text is not a storable value of this kind.
    pub(crate) fn from_text(text: &str, kind: Kind) -> Option<Self> {
        Self::parsed(text, kind).filter(|cell| cell.flaw().is_none())
    }

    pub(super) fn parsed(text: &str, kind: Kind) -> Option<Self> {
        Some(match kind {
            Kind::Bool => Self::Bool(text.parse().ok()?),
            Kind::Integer => Self::Integer(text.parse().ok()?),
            Kind::Float => Self::Float(text.parse().ok()?),
            Kind::Decimal => Self::Decimal(text.parse().ok()?),
            Kind::Text => Self::Text(text.to_owned()),
            Kind::Bytes => Self::Bytes(STANDARD_NO_PAD.decode(text).ok()?),
            Kind::Uuid => Self::Uuid(text.parse().ok()?),
            Kind::Instant => Self::Instant(text.parse().ok()?),
            Kind::DateTime => Self::DateTime(text.parse().ok()?),
            Kind::Date => Self::Date(text.parse().ok()?),
            Kind::Time => Self::Time(text.parse().ok()?),
            Kind::Json => Self::Json(serde_json::from_str(text).ok()?),
            Kind::List(_) => return None,
        })
    }
}
