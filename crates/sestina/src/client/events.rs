//! Reads a stream of server-sent events.

use bytes::Bytes;
use futures_util::{Stream, StreamExt, TryStreamExt, future, stream};
use serde::de::DeserializeOwned;
use sestina_table::Schemas;
use sse_stream::SseByteStream;

use super::response::{Response, failed, parsed, typed};
use crate::base::types::{Event, EventStream};
use crate::base::{Error, Result};

/// A stream may be quiet for long, so it has no time-out. With no schema, the data is text.
pub(super) fn read<T: DeserializeOwned + Send + 'static>(
    response: Response,
    schema: Option<(&'static Schemas, &'static str)>,
) -> EventStream<T> {
    let is_json = schema.is_some();
    let chunks = response.inner.bytes_stream().map_err(failed);
    let chunks = limited(chunks.boxed(), response.most_bytes);
    let mut last_id = None;
    let events = SseByteStream::new(chunks).map_err(Error::bad_gateway);
    EventStream::new(events.try_filter_map(move |event| {
        // An id holds until the stream gives another, and an empty one ends it.
        if let Some(id) = event.id {
            last_id = Some(id).filter(|id| !id.is_empty());
        }
        // Some servers send empty events to keep the connection open.
        let data = event
            .data
            .filter(|data| !is_json || !data.trim().is_empty());
        let read = |data: String| {
            let value = if let Some((schemas, key)) = schema {
                let mut value = parsed(data.as_bytes())?;
                schemas.drop_needless_nulls(key, &mut value);
                value
            } else {
                data.into()
            };
            Ok(Event {
                data: typed(value)?,
                name: event.event,
                id: last_id.clone(),
            })
        };
        future::ready(data.map(read).transpose())
    }))
}

/// Ends with an error at the first event that has over so many bytes.
fn limited(
    chunks: impl Stream<Item = Result<Bytes>> + Unpin,
    most_bytes: usize,
) -> impl Stream<Item = Result<Bytes>> {
    let too_large = move || Error::bad_gateway(format!("an event is over {most_bytes} bytes"));
    let pieces = stream::unfold(
        Some((chunks, EventSize::default())),
        move |state| async move {
            let (mut chunks, mut size) = state?;
            let mut chunk = match chunks.next().await? {
                Ok(chunk) => chunk,
                Err(error) => return Some((vec![Err(error)], None)),
            };
            match chunk.iter().position(|byte| size.add(*byte) > most_bytes) {
                // The events before it are whole.
                Some(end) => Some((vec![Ok(chunk.split_to(end)), Err(too_large())], None)),
                None => Some((vec![Ok(chunk)], Some((chunks, size)))),
            }
        },
    );
    pieces.flat_map(stream::iter)
}

/// Counts the bytes of the event that is being read.
#[derive(Default)]
struct EventSize {
    earlier_lines: usize,
    line: usize,
    is_comment: bool,
    follows_return: bool,
}

impl EventSize {
    /// Returns the size with this byte.
    fn add(&mut self, byte: u8) -> usize {
        let follows_return = std::mem::replace(&mut self.follows_return, byte == b'\r');
        match byte {
            b'\n' if follows_return => {}
            b'\n' | b'\r' => match std::mem::take(&mut self.line) {
                0 => self.earlier_lines = 0,
                // Comments keep a quiet stream open, and are not kept.
                _ if self.is_comment => {}
                length => self.earlier_lines += length,
            },
            _ => {
                if self.line == 0 {
                    self.is_comment = byte == b':';
                }
                self.line += 1;
            }
        }
        self.earlier_lines + self.line
    }
}
