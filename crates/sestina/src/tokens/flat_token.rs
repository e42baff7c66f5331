//! The form of a session token that another program defined.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, STANDARD_NO_PAD, URL_SAFE, URL_SAFE_NO_PAD};
use chrono::{DateTime, SecondsFormat, Utc};
use serde_json::Value;

/// The end of the year 9999.
pub(super) const LAST_SECOND: i64 = 253_402_300_799;

/// A `Base64(payload).signature` token whose payload is the session's own JSON, with the time of
/// its expiry as one more field. Pass one to [`SignedSessions::flat`](crate::SignedSessions::flat).
///
/// Unless changed, both parts are in Base64 as Java's `Base64.getEncoder()` writes it, and the
/// signature is the HMAC-SHA256 of the first part's text. Either kind of Base64 is read, with or
/// without padding.
///
/// ```
/// # use sestina::FlatToken;
/// let token = FlatToken::expiring_in_seconds("exp").url_safe().unpadded();
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct FlatToken {
    pub(super) expiry_field: String,
    expiry_unit: ExpiryUnit,
    is_url_safe: bool,
    is_padded: bool,
    has_hex_signature: bool,
    pub(super) signs_json: bool,
}

#[derive(Debug, Clone, Copy)]
enum ExpiryUnit {
    Seconds,
    Millis,
    Rfc3339,
}

impl FlatToken {
    /// This field of the payload holds the expiry, in seconds since 1970.
    pub fn expiring_in_seconds(field: impl Into<String>) -> Self {
        Self::new(field.into(), ExpiryUnit::Seconds)
    }

    /// This field of the payload holds the expiry, in milliseconds since 1970.
    pub fn expiring_in_millis(field: impl Into<String>) -> Self {
        Self::new(field.into(), ExpiryUnit::Millis)
    }

    /// This field of the payload holds the expiry, as in `2026-01-31T10:30:00Z`.
    pub fn expiring_in_rfc3339(field: impl Into<String>) -> Self {
        Self::new(field.into(), ExpiryUnit::Rfc3339)
    }

    /// Writes `-` and `_` in place of `+` and `/`.
    pub fn url_safe(self) -> Self {
        Self {
            is_url_safe: true,
            ..self
        }
    }

    /// Writes no `=` at the end of a part.
    pub fn unpadded(self) -> Self {
        Self {
            is_padded: false,
            ..self
        }
    }

    /// The signature is in hex digits.
    pub fn hex_signature(self) -> Self {
        Self {
            has_hex_signature: true,
            ..self
        }
    }

    /// What is signed is the payload's JSON, and not its Base64.
    pub fn signing_json(self) -> Self {
        Self {
            signs_json: true,
            ..self
        }
    }

    fn new(expiry_field: String, expiry_unit: ExpiryUnit) -> Self {
        Self {
            expiry_field,
            expiry_unit,
            is_url_safe: false,
            is_padded: true,
            has_hex_signature: false,
            signs_json: false,
        }
    }

    pub(super) fn write_expiry(&self, time: DateTime<Utc>) -> Value {
        match self.expiry_unit {
            ExpiryUnit::Seconds => time.timestamp().into(),
            ExpiryUnit::Millis => time.timestamp_millis().into(),
            ExpiryUnit::Rfc3339 => time.to_rfc3339_opts(SecondsFormat::Secs, true).into(),
        }
    }

    /// In milliseconds since 1970.
    pub(super) fn read_expiry(&self, payload: &Value) -> Option<i64> {
        let expiry = payload.get(&self.expiry_field)?;
        match self.expiry_unit {
            // Milliseconds that are taken for seconds would never expire.
            ExpiryUnit::Seconds => expiry
                .as_i64()
                .filter(|seconds| *seconds <= LAST_SECOND)?
                .checked_mul(1000),
            ExpiryUnit::Millis => expiry.as_i64(),
            ExpiryUnit::Rfc3339 => Some(
                DateTime::parse_from_rfc3339(expiry.as_str()?)
                    .ok()?
                    .timestamp_millis(),
            ),
        }
    }

    pub(super) fn encode(&self, bytes: &[u8]) -> String {
        match (self.is_url_safe, self.is_padded) {
            (false, true) => STANDARD.encode(bytes),
            (false, false) => STANDARD_NO_PAD.encode(bytes),
            (true, true) => URL_SAFE.encode(bytes),
            (true, false) => URL_SAFE_NO_PAD.encode(bytes),
        }
    }

    pub(super) fn decode(text: &str) -> Option<Vec<u8>> {
        let text = text.trim_end_matches('=');
        STANDARD_NO_PAD
            .decode(text)
            .or_else(|_| URL_SAFE_NO_PAD.decode(text))
            .ok()
    }

    pub(super) fn encode_signature(&self, bytes: &[u8]) -> String {
        if self.has_hex_signature {
            bytes.iter().map(|byte| format!("{byte:02x}")).collect()
        } else {
            self.encode(bytes)
        }
    }

    pub(super) fn decode_signature(&self, text: &str) -> Option<Vec<u8>> {
        if !self.has_hex_signature {
            return Self::decode(text);
        }
        let digit = |byte: &u8| char::from(*byte).to_digit(16);
        let byte =
            |pair: &[u8]| u8::try_from(digit(pair.first()?)? * 16 + digit(pair.get(1)?)?).ok();
        text.as_bytes().chunks(2).map(byte).collect()
    }
}
