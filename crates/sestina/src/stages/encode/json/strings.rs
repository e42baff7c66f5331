//! Finds the strings that need no escape, eight bytes at a time.

const ONES: u64 = u64::from_ne_bytes([1; 8]);
const HIGH_BITS: u64 = ONES * 0x80;

/// Whether JSON can have it between quotes as it is.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn is_plain(text: &str) -> bool {
    let bytes = text.as_bytes();
    let Some(last_word) = bytes.last_chunk() else {
        return bytes
            .iter()
            .all(|byte| !matches!(byte, ..b' ' | b'"' | b'\\'));
    };
    // The last word overlaps the others, and so covers what they leave.
    let (words, _) = bytes.as_chunks();
    let marks = words.iter().fold(escapes_in(*last_word), |marks, word| {
        marks | escapes_in(*word)
    });
    marks == 0
}

/// Zero unless a byte is a control character, a quote or a backslash.
#[inline]
fn escapes_in(word: [u8; 8]) -> u64 {
    let word = u64::from_ne_bytes(word);
    let equal_to = |byte: u8| any_below(word ^ (ONES * u64::from(byte)), 1);
    any_below(word, b' ') | equal_to(b'"') | equal_to(b'\\')
}

/// A byte below the limit wraps when that is taken from it, and so gains a high bit.
#[inline]
fn any_below(word: u64, limit: u8) -> u64 {
    word.wrapping_sub(ONES * u64::from(limit)) & !word & HIGH_BITS
}
