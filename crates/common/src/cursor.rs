//! The text of a cursor: JSON in URL-safe base64. A client can forge one, so no part of it is
//! trusted.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde::{Deserialize, Serialize};

use crate::{Message, SortKey, StoreError};

#[doc(hidden)]
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cursor {
    #[serde(rename = "s")]
    sort: Vec<(String, bool)>,
    /// How many items came before.
    #[serde(rename = "n")]
    pub(crate) seen: u64,
    /// Absent for a list that is walked by offset.
    #[serde(rename = "p", default, skip_serializing_if = "Option::is_none")]
    pub(crate) position: Option<Position>,
}

/// The last row of a page.
#[doc(hidden)]
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Position {
    /// A checksum of the table and its order, which tells another list's cursor from this one's.
    #[serde(rename = "l")]
    pub list: u32,
    /// The row's sort values.
    #[serde(rename = "v")]
    pub values: Vec<Option<String>>,
}

impl Cursor {
    pub(crate) fn new(sort: &[SortKey], seen: u64, position: Option<Position>) -> Self {
        Self {
            sort: sort
                .iter()
                .map(|key| (key.field().to_owned(), key.is_descending()))
                .collect(),
            seen,
            position,
        }
    }

    pub fn parse(text: &str) -> Result<Self, StoreError> {
        let json = URL_SAFE_NO_PAD.decode(text).map_err(|_| Self::broken())?;
        serde_json::from_slice(&json).map_err(|_| Self::broken())
    }

    pub fn broken() -> StoreError {
        StoreError::invalid("cursor", Message::new("broken-cursor"))
    }

    pub fn sort(&self) -> Vec<SortKey> {
        let key = |(field, descending): &(String, bool)| match descending {
            true => SortKey::descending(field),
            false => SortKey::ascending(field),
        };
        self.sort.iter().map(key).collect()
    }

    pub(crate) fn text(&self) -> String {
        URL_SAFE_NO_PAD.encode(serde_json::json!(self).to_string())
    }
}
