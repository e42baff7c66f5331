//! Writes the same bytes as serde_json, sooner. That looks at each byte of each string by itself,
//! and in a page that takes a fifth of a request's time.

mod strings;
mod writer;

use std::cell::Cell;

use memchr::memmem;
use serde::Serialize;

use self::writer::Writer;

/// A thread keeps a buffer up to this size for its next body, which then need not grow it.
const MOST_KEPT_BYTES: usize = 128 << 10;

thread_local! {
    static BUFFER: Cell<Vec<u8>> = const { Cell::new(Vec::new()) };
}

pub(super) fn to_bytes(value: &impl Serialize) -> serde_json::Result<Vec<u8>> {
    let mut buffer = BUFFER.take();
    if value.serialize(Writer(&mut buffer)).is_err() {
        buffer.clear();
        serde_json::to_writer(&mut buffer, value)?;
    }
    Ok(handed_over(buffer))
}

/// `None` if the JSON may have one of these keys, each in quotes as serde_json writes it. That
/// includes all that the writer gives up on, since a raw value could spell a key in another way.
pub(super) fn to_bytes_unless(value: &impl Serialize, keys: &[String]) -> Option<Vec<u8>> {
    let mut buffer = BUFFER.take();
    let is_written = value.serialize(Writer(&mut buffer)).is_ok();
    let body = handed_over(buffer);

    let is_found = |key: &String| memmem::find(&body, key.as_bytes()).is_some();
    (is_written && !keys.iter().any(is_found)).then_some(body)
}

fn handed_over(mut buffer: Vec<u8>) -> Vec<u8> {
    if buffer.capacity() > MOST_KEPT_BYTES {
        return buffer;
    }
    let body = buffer.clone();
    buffer.clear();
    BUFFER.set(buffer);
    body
}

#[cfg(test)]
mod tests;
