//! A body's bytes, counted as they arrive. `Content-Length` may be absent or false.

use bytes::{Bytes, BytesMut};
use futures_util::stream::{self, BoxStream, StreamExt, TryStreamExt};
use poem::http::header::CONTENT_LENGTH;
use poem::http::{HeaderMap, StatusCode};

use crate::{Error, Message, Result};

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// For what is held in memory: JSON, forms and text.
    pub body_bytes: u64,
    /// For what is streamed: files and binary bodies.
    pub upload_bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { body_bytes: 2 << 20, upload_bytes: 100 << 20 }
    }
}

pub(super) type Chunks = BoxStream<'static, Result<Bytes>>;

/// `None` for an empty body.
pub(super) async fn open(body: poem::Body, headers: &HeaderMap, limit: u64) -> Result<Option<Chunks>> {
    let announced = headers.get(CONTENT_LENGTH).and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
    if announced > Some(limit) {
        return Err(too_large(limit));
    }
    let mut received = 0;
    let counted = body.into_bytes_stream().map(move |chunk| {
        let chunk = chunk
            .map_err(|cause| Error::bad_request("BAD_REQUEST", Message::new("body-cut-short")).with_cause(cause))?;
        received += chunk.len() as u64;
        if received > limit { Err(too_large(limit)) } else { Ok(chunk) }
    });
    let mut chunks = counted.try_filter(|chunk| std::future::ready(!chunk.is_empty())).boxed();
    Ok(chunks.try_next().await?.map(|first| stream::iter([Ok(first)]).chain(chunks).boxed()))
}

pub(crate) async fn collect(mut chunks: Chunks) -> Result<Bytes> {
    let first = chunks.try_next().await?.unwrap_or_default();
    let Some(second) = chunks.try_next().await? else { return Ok(first) };
    let mut all = BytesMut::from(first);
    all.extend_from_slice(&second);
    while let Some(chunk) = chunks.try_next().await? {
        all.extend_from_slice(&chunk);
    }
    Ok(all.freeze())
}

pub(super) fn too_large(limit: u64) -> Error {
    Error::new(StatusCode::PAYLOAD_TOO_LARGE, "PAYLOAD_TOO_LARGE", Message::new("body-too-large").with("bytes", limit))
}
