//! A body's bytes, counted and timed as they arrive. `Content-Length` may be absent or false.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use bytes::{Bytes, BytesMut};
use futures_util::FutureExt;
use futures_util::stream::{self, BoxStream, StreamExt, TryStreamExt};
use http_body::Body;
use http_body_util::BodyExt;
use http_body_util::combinators::BoxBody;
use poem::http::StatusCode;
use poem::http::header::CONTENT_LENGTH;
use tokio::time::{Instant, timeout};

use crate::head::Arrival;
use crate::{Error, Message, Result};

/// So many bytes earn a body one more second. A client that trickles fewer runs out of time.
const LEAST_BYTES_A_SECOND: f64 = 1024.0;

pub(super) type Chunks = BoxStream<'static, Result<Bytes>>;

/// A body that is not empty, and has been read as far as it takes to know that.
pub(super) struct Intake {
    first: Option<Bytes>,
    body: BoxBody<Bytes, io::Error>,
    arrival: Arc<Arrival>,
    limit: u64,
    received: u64,
    patience: Duration,
}

impl Intake {
    /// `None` for an empty body.
    pub async fn open(
        body: poem::Body,
        arrival: &Arc<Arrival>,
        limit: u64,
    ) -> Result<Option<Self>> {
        let announced = arrival
            .headers
            .get(CONTENT_LENGTH)
            .and_then(|length| length.to_str().ok()?.parse().ok());
        if announced > Some(limit) {
            return Err(too_large(limit));
        }
        let (body, patience) = (body.into(), arrival.limits().body_time);
        let mut intake = Self {
            first: None,
            body,
            arrival: Arc::clone(arrival),
            limit,
            received: 0,
            patience,
        };
        intake.first = intake.next().await?;
        Ok(intake.first.is_some().then_some(intake))
    }

    pub async fn into_memory(mut self) -> Result<Bytes> {
        let mut all = Gathered::default();
        while let Some(chunk) = self.next().await? {
            self.arrival.ticket.buffer(chunk.len() as u64)?;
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
                        .arrival
                        .ticket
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
            self.patience = (self.patience + earned).min(self.arrival.limits().body_time);
            return if self.received > self.limit {
                Err(too_large(self.limit))
            } else {
                Ok(Some(chunk))
            };
        }
        Ok(None)
    }
}

/// Copies nothing while there is one chunk.
#[derive(Default)]
struct Gathered {
    only: Bytes,
    several: BytesMut,
}

impl Gathered {
    fn add(&mut self, chunk: Bytes) {
        if self.only.is_empty() && self.several.is_empty() {
            self.only = chunk;
        } else {
            self.several.reserve(self.only.len() + chunk.len());
            self.several
                .extend_from_slice(&std::mem::take(&mut self.only));
            self.several.extend_from_slice(&chunk);
        }
    }
}

impl From<Gathered> for Bytes {
    fn from(Gathered { only, several }: Gathered) -> Self {
        if several.is_empty() {
            only
        } else {
            several.freeze()
        }
    }
}

pub(crate) async fn collect(mut chunks: Chunks) -> Result<Bytes> {
    let mut all = Gathered::default();
    while let Some(chunk) = chunks.try_next().await? {
        all.add(chunk);
    }
    Ok(all.into())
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
