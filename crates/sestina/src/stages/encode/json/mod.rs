//! Writes the same bytes as serde_json, sooner. That looks at each byte of each string by itself,
//! and in a page that takes a fifth of a request's time.

mod strings;
mod writer;

use std::cell::Cell;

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
