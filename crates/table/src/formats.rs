//! The string formats that `jsonschema` doesn't know, read the same way by the judge and by the
//! models.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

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

pub fn decode_base64(text: &str) -> Option<Vec<u8>> {
    STANDARD.decode(text).ok()
}

pub fn encode_base64(bytes: &[u8]) -> String {
    STANDARD.encode(bytes)
}
