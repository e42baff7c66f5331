use std::{fmt, io};

use bytes::Bytes;
use futures_util::stream::{BoxStream, Stream, StreamExt, TryStreamExt};
use poem::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use poem::http::{HeaderMap, HeaderValue};
use poem::{Body, IntoResponse};
use poem_openapi::payload::Attachment;
use tokio::io::AsyncRead;

use super::upload::{Spool, Upload};
use crate::base::chunks::collect;
use crate::base::error::{Error, Result};
use crate::base::text::Disposition;

const NAMELESS_DOWNLOAD: HeaderValue = HeaderValue::from_static("attachment");

/// A body of bytes in a request or a response. It streams, and is never held in memory unless you
/// ask.
pub struct Binary {
    content_type: Option<String>,
    headers: HeaderMap,
    source: Source,
    /// Known for bytes that are in memory.
    #[cfg_attr(not(feature = "client"), allow(dead_code))]
    pub(crate) size: Option<usize>,
    /// Set for a request's body.
    buffer: Option<CountBuffered>,
}

/// Is told of the bytes that are kept in memory, and fails once the server holds too many.
pub(crate) type CountBuffered = Box<dyn Fn(u64) -> Result<()> + Send + Sync>;

enum Source {
    Ready(Body),
    Chunks(BoxStream<'static, Result<Bytes>>),
}

impl Binary {
    /// Bytes that are in memory.
    pub fn new(bytes: impl Into<Bytes>) -> Self {
        let bytes = bytes.into();
        Self {
            size: Some(bytes.len()),
            ..Self::of(Source::Ready(Body::from_bytes(bytes)))
        }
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
        Self {
            content_type: Some(content_type.into()),
            ..self
        }
    }

    /// Makes it a download that a browser saves under this name, in any script.
    #[must_use]
    pub fn with_file_name(mut self, name: &str) -> Self {
        let disposition = Disposition::attachment(name).to_ascii();
        let value = HeaderValue::try_from(disposition).unwrap_or(NAMELESS_DOWNLOAD);
        self.headers.insert(CONTENT_DISPOSITION, value);
        self
    }

    /// The media type that the client sent.
    pub fn content_type(&self) -> Option<&str> {
        self.content_type.as_deref()
    }

    /// Reads all of it.
    ///
    /// # Errors
    /// 413 past the upload limit, 400 if the client stops early, and 503 past `MAX_BUFFERED_BYTES`.
    pub async fn bytes(mut self) -> Result<Bytes> {
        let buffer = self.buffer.take();
        let counted = move |chunk: Result<Bytes>| {
            let chunk = chunk?;
            if let Some(buffer) = &buffer {
                buffer(chunk.len() as u64)?;
            }
            Ok(chunk)
        };
        collect(self.into_stream().map(counted).boxed()).await
    }

    /// The chunks as they arrive, with an error if the body is too large, too slow or cut short.
    pub fn into_stream(self) -> impl Stream<Item = Result<Bytes>> + Send + Unpin + 'static {
        match self.source {
            Source::Ready(body) => body.into_bytes_stream().map_err(Error::internal).boxed(),
            Source::Chunks(chunks) => chunks,
        }
    }

    pub(crate) fn arriving(
        chunks: BoxStream<'static, Result<Bytes>>,
        media_type: &mime::Mime,
        buffer: CountBuffered,
    ) -> Self {
        let binary = Self {
            buffer: Some(buffer),
            ..Self::of(Source::Chunks(chunks))
        };
        binary.with_content_type(media_type.to_string())
    }

    /// Waits for all of it, and reads from that copy from then on.
    pub(crate) async fn spool(&mut self) -> Result<Upload> {
        let source = std::mem::replace(&mut self.source, Source::Ready(Body::empty()));
        let mut chunks = Self::of(source).into_stream();
        let mut spool = Spool::default();
        while let Some(chunk) = chunks.try_next().await? {
            spool.write(&chunk).await.map_err(Error::internal)?;
        }
        let copy = spool.finish(None, None).await.map_err(Error::internal)?;

        let reader = Self::from_reader(copy.reader().await?);
        let kept = copy.clone();
        // The copy's file goes when the last `Upload` does.
        self.source = Source::Chunks(reader.into_stream().inspect(move |_| _ = &kept).boxed());
        Ok(copy)
    }

    pub(crate) fn into_parts(self) -> (Option<String>, HeaderMap, Body) {
        let body = match self.source {
            Source::Ready(body) => body,
            Source::Chunks(chunks) => Body::from_bytes_stream(chunks.map_err(io::Error::other)),
        };
        (self.content_type, self.headers, body)
    }

    fn of(source: Source) -> Self {
        Self {
            content_type: None,
            headers: HeaderMap::new(),
            source,
            size: None,
            buffer: None,
        }
    }
}

/// A download, with its `Content-Disposition`. An `Attachment` can carry only a name in ASCII: for
/// any other, use [`Binary::with_file_name`].
impl<T: Into<Body> + Send> From<Attachment<T>> for Binary {
    fn from(attachment: Attachment<T>) -> Self {
        let (mut parts, body) = attachment.into_response().into_parts();
        parts.headers.remove(CONTENT_TYPE);
        // poem drops the header for any other name, and a browser would then show the file.
        if !parts.headers.contains_key(CONTENT_DISPOSITION) {
            tracing::warn!("an Attachment lost its name: use Binary::with_file_name");
            parts.headers.insert(CONTENT_DISPOSITION, NAMELESS_DOWNLOAD);
        }
        Self {
            headers: parts.headers,
            ..Self::of(Source::Ready(body))
        }
    }
}

impl fmt::Debug for Binary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Binary")
            .field("content_type", &self.content_type)
            .finish_non_exhaustive()
    }
}
