//! A body's bytes, counted and timed as they arrive. `Content-Length` may be absent or false.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use futures_util::FutureExt;
use futures_util::stream::{self, StreamExt};
use http_body::Body;
use http_body_util::BodyExt;
use http_body_util::combinators::BoxBody;
use poem::http::StatusCode;
use poem::http::header::CONTENT_LENGTH;
use sestina_common::Message;
use tokio::time::{Instant, timeout};

use super::context::RequestContext;
use crate::base::chunks::{ChunkBuffer, Chunks};
use crate::base::{Error, Result};

/// So many bytes earn a body one more second. A client that trickles fewer runs out of time.
const LEAST_BYTES_A_SECOND: f64 = 1024.0;

/// A body that is not empty, and has been read as far as it takes to know that.
pub(crate) struct BodyReader {
    first: Option<Bytes>,
    body: BoxBody<Bytes, io::Error>,
    context: Arc<RequestContext>,
    limit: u64,
    received: u64,
    patience: Duration,
}

impl BodyReader {
    /// `None` for an empty body.
    pub async fn open(
        body: poem::Body,
        context: &Arc<RequestContext>,
        limit: u64,
    ) -> Result<Option<Self>> {
        let announced = context
            .headers
            .get(CONTENT_LENGTH)
            .and_then(|length| length.to_str().ok()?.parse().ok());
        if announced > Some(limit) {
            return Err(too_large(limit));
        }
        let mut reader = Self {
            first: None,
            body: body.into(),
            context: Arc::clone(context),
            limit,
            received: 0,
            patience: context.limits().body_time,
        };
        reader.first = reader.next().await?;
        Ok(reader.first.is_some().then_some(reader))
    }

    pub async fn into_memory(mut self) -> Result<Bytes> {
        let mut all = ChunkBuffer::default();
        while let Some(chunk) = self.next().await? {
            self.context.load.buffer(chunk.len() as u64)?;
            all.add(chunk);
        }
        Ok(all.into())
    }

    pub fn into_chunks(self) -> Chunks {
        stream::try_unfold(self, |mut own| async {
            Ok(own.next().await?.map(|chunk| (chunk, own)))
        })
        .fuse()
        .boxed()
    }

    async fn next(&mut self) -> Result<Option<Bytes>> {
        if let Some(first) = self.first.take() {
            return Ok(Some(first));
        }
        while !self.body.is_end_stream() {
            let frame = match self.body.frame().now_or_never() {
                Some(frame) => frame,
                None => {
                    let started = Instant::now();
                    let frame = self
                        .context
                        .load
                        .wait_for_client(timeout(self.patience, self.body.frame()))
                        .await;
                    self.patience = self.patience.saturating_sub(started.elapsed());
                    frame.map_err(|_| too_slow())?
                }
            };
            let Some(frame) = frame.transpose().map_err(cut_short)? else {
                break;
            };
            let Some(chunk) = frame.into_data().ok().filter(|chunk| !chunk.is_empty()) else {
                continue;
            };
            self.received += chunk.len() as u64;
            let earned = Duration::from_secs_f64(chunk.len() as f64 / LEAST_BYTES_A_SECOND);
            self.patience = (self.patience + earned).min(self.context.limits().body_time);
            return if self.received > self.limit {
                Err(too_large(self.limit))
            } else {
                Ok(Some(chunk))
            };
        }
        Ok(None)
    }
}

pub(crate) fn too_large(limit: u64) -> Error {
    Error::new(
        StatusCode::PAYLOAD_TOO_LARGE,
        "PAYLOAD_TOO_LARGE",
        Message::new("body-too-large").with("bytes", limit),
    )
}

fn too_slow() -> Error {
    Error::new(
        StatusCode::REQUEST_TIMEOUT,
        "REQUEST_TIMEOUT",
        Message::new("body-too-slow"),
    )
}

fn cut_short(cause: io::Error) -> Error {
    Error::bad_request("BAD_REQUEST", Message::new("body-cut-short")).with_cause(cause)
}
