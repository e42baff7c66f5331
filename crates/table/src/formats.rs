//! The string formats that `jsonschema` doesn't know, read the same way by the judge and by the
//! models.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use chrono::{DateTime, FixedOffset, Timelike};

/// What a 96-bit decimal always holds exactly.
const MOST_DECIMAL_DIGITS: usize = 28;

pub fn is_decimal(text: &str) -> bool {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    match unsigned.split_once('.') {
        Some((whole, fraction)) => {
            let digits = whole.trim_start_matches('0').len() + fraction.len();
            is_digits(whole) && is_digits(fraction) && digits <= MOST_DECIMAL_DIGITS
        }
        None => is_digits(unsigned) && unsigned.len() <= MOST_DECIMAL_DIGITS,
    }
}

/// RFC 3339's date and time with no offset, to the nanosecond at most.
pub fn is_local_date_time(text: &str) -> bool {
    let is_whole = |time: DateTime<FixedOffset>| time.nanosecond() < 1_000_000_000;
    text.len() <= "2026-01-31T10:30:00.123456789".len()
        && text.as_bytes().get(10) == Some(&b'T')
        && DateTime::parse_from_rfc3339(&format!("{text}Z")).is_ok_and(is_whole)
}

pub fn decode_base64(text: &str) -> Option<Vec<u8>> {
    STANDARD.decode(text).ok()
}

pub fn encode_base64(bytes: &[u8]) -> String {
    STANDARD.encode(bytes)
}
