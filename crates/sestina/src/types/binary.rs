use std::{fmt, io};

use bytes::Bytes;
use futures_util::stream::{BoxStream, Stream, StreamExt, TryStreamExt};
use poem::http::HeaderMap;
use poem::http::header::CONTENT_TYPE;
use poem::{Body, IntoResponse};
use poem_openapi::payload::Attachment;
use tokio::io::AsyncRead;

use crate::{Error, Result, decode};

/// A body of bytes in a request or a response. It streams, and is never held in memory unless you ask.
pub struct Binary {
    content_type: Option<String>,
    headers: HeaderMap,
    source: Source,
}

enum Source {
    Ready(Body),
    Chunks(BoxStream<'static, Result<Bytes>>),
}

impl Binary {
    /// Bytes that are in memory.
    pub fn new(bytes: impl Into<Bytes>) -> Self {
        Self::of(Source::Ready(Body::from_bytes(bytes.into())))
    }

    /// Streams from a reader, such as a `tokio::fs::File`.
    pub fn from_reader(reader: impl AsyncRead + Send + 'static) -> Self {
        Self::of(Source::Ready(Body::from_async_read(reader)))
    }

    /// Streams chunks. An error breaks the connection.
    pub fn from_stream(chunks: impl Stream<Item = Result<Bytes>> + Send + 'static) -> Self {
        Self::of(Source::Chunks(chunks.boxed()))
    }

    /// The media type to send where the contract has a wildcard, such as `image/*`.
    #[must_use]
    pub fn with_content_type(self, content_type: impl Into<String>) -> Self {
        Self { content_type: Some(content_type.into()), ..self }
    }

    /// The media type that the client sent.
    pub fn content_type(&self) -> Option<&str> {
        self.content_type.as_deref()
    }

    /// Reads all of it.
    ///
    /// # Errors
    /// 413 past the upload limit, and 400 if the client stops early.
    pub async fn bytes(self) -> Result<Bytes> {
        decode::collect(self.into_stream().boxed()).await
    }

    /// The chunks as they arrive, with the errors of [`bytes`](Self::bytes).
    pub fn into_stream(self) -> impl Stream<Item = Result<Bytes>> + Send + Unpin + 'static {
        match self.source {
            Source::Ready(body) => body.into_bytes_stream().map_err(Error::internal).boxed(),
            Source::Chunks(chunks) => chunks,
        }
    }

    pub(crate) fn arriving(chunks: BoxStream<'static, Result<Bytes>>, media_type: &mime::Mime) -> Self {
        Self::of(Source::Chunks(chunks)).with_content_type(media_type.to_string())
    }

    pub(crate) fn into_parts(self) -> (Option<String>, HeaderMap, Body) {
        let body = match self.source {
            Source::Ready(body) => body,
            Source::Chunks(chunks) => Body::from_bytes_stream(chunks.map_err(io::Error::other)),
        };
        (self.content_type, self.headers, body)
    }

    fn of(source: Source) -> Self {
        Self { content_type: None, headers: HeaderMap::new(), source }
    }
}

/// A download, with its `Content-Disposition`.
impl<T: Into<Body> + Send> From<Attachment<T>> for Binary {
    fn from(attachment: Attachment<T>) -> Self {
        let (mut parts, body) = attachment.into_response().into_parts();
        parts.headers.remove(CONTENT_TYPE);
        Self { headers: parts.headers, ..Self::of(Source::Ready(body)) }
    }
}

impl fmt::Debug for Binary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Binary").field("content_type", &self.content_type).finish_non_exhaustive()
    }
}
