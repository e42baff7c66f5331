//! Serves HTTP/1.1 on one socket, and tells its watch what it is waiting for.

use std::convert::Infallible;
use std::io::{self, IoSlice};
use std::net::IpAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll};
use std::time::Duration;

use bytes::Bytes;
use http_body::{Body, Frame, SizeHint};
use http_body_util::BodyExt;
use http_body_util::combinators::BoxBody;
use hyper::server::conn::http1;
use hyper_util::rt::TokioIo;
use poem::http::HeaderValue;
use poem::http::header::CONNECTION;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;

use super::watch::Phase::{self, Headers, Idle, Working};
use super::watch::Watch;
use crate::pipeline::{Incoming, Pipeline};

/// Closing a socket with unread bytes resets it, and the client could lose the refusal that it was sent.
const LINGER: Duration = Duration::from_secs(2);
const LEAST_BUFFER_BYTES: usize = 64 << 10;
/// Copying this much costs less than the kernel's longer way through `writev`.
const MOST_JOINED_BYTES: usize = 1024;

pub(super) async fn serve(
    mut socket: TcpStream,
    peer: IpAddr,
    pipeline: Pipeline,
    watch: Arc<Watch>,
) {
    let was_refused = AtomicBool::new(false);
    let answer = |request: hyper::Request<hyper::body::Incoming>| {
        watch.advance(&[Idle, Headers], Working);
        let (parts, body) = request.into_parts();
        let body = match body.is_end_stream() {
            true => poem::Body::empty(),
            false => Arriving {
                body,
                watch: Arc::clone(&watch),
            }
            .map_err(io::Error::other)
            .boxed()
            .into(),
        };
        let (method, uri, headers) = (parts.method, parts.uri, parts.headers);
        let response = pipeline.respond(Incoming {
            method,
            uri,
            headers,
            peer: Some(peer),
            impersonation: None,
            body,
        });
        async {
            let mut response = hyper::Response::from(response.await);
            watch.advance(&[Phase::Body], Working);
            was_refused.store(response.status().as_u16() >= 400, Ordering::Relaxed);
            if pipeline.parts.shutdown.is_cancelled() {
                response
                    .headers_mut()
                    .insert(CONNECTION, HeaderValue::from_static("close"));
            }
            Ok::<_, Infallible>(response.map(|body| Leaving {
                body,
                watch: Arc::clone(&watch),
            }))
        }
    };
    let header_bytes = pipeline.parts.load.limits.header_bytes;
    let mut http = http1::Builder::new();
    http.header_read_timeout(None)
        .max_header_size(header_bytes)
        .max_buf_size(header_bytes.max(LEAST_BUFFER_BYTES));
    let watched = TokioIo::new(Watched {
        socket: &mut socket,
        watch: &watch,
    });
    let outcome = http
        .serve_connection(watched, hyper::service::service_fn(answer))
        .await;
    if outcome.map_or_else(|error| error.is_parse(), |()| was_refused.into_inner()) {
        drop(
            tokio::time::timeout(LINGER, tokio::io::copy(&mut socket, &mut tokio::io::sink()))
                .await,
        );
    }
}

struct Watched<'c> {
    socket: &'c mut TcpStream,
    watch: &'c Watch,
}

impl AsyncRead for Watched<'_> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let outcome = Pin::new(&mut *self.socket).poll_read(context, buffer);
        if outcome.is_ready() {
            self.watch.advance(&[Idle], Headers);
        }
        outcome
    }
}

impl AsyncWrite for Watched<'_> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let outcome = Pin::new(&mut *self.socket).poll_write(context, bytes);
        self.watch.note_write(outcome.is_pending());
        outcome
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let length: usize = slices.iter().map(|slice| slice.len()).sum();
        if length <= MOST_JOINED_BYTES {
            let mut joined = [0; MOST_JOINED_BYTES];
            let length = io::Write::write_vectored(&mut &mut joined[..], slices)?;
            return self.poll_write(context, &joined[..length]);
        }
        let outcome = Pin::new(&mut *self.socket).poll_write_vectored(context, slices);
        self.watch.note_write(outcome.is_pending());
        outcome
    }

    fn is_write_vectored(&self) -> bool {
        self.socket.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut *self.socket).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut *self.socket).poll_shutdown(context)
    }
}

struct Arriving {
    body: hyper::body::Incoming,
    watch: Arc<Watch>,
}

impl Body for Arriving {
    type Data = Bytes;
    type Error = hyper::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<hyper::Result<Frame<Bytes>>>> {
        let outcome = Pin::new(&mut self.body).poll_frame(context);
        let (from, to) = if outcome.is_pending() {
            (Working, Phase::Body)
        } else {
            (Phase::Body, Working)
        };
        self.watch.advance(&[from], to);
        outcome
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }
}

/// hyper drops it once it has taken all of it.
struct Leaving {
    body: BoxBody<Bytes, io::Error>,
    watch: Arc<Watch>,
}

impl Body for Leaving {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        Pin::new(&mut self.body).poll_frame(context)
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

impl Drop for Leaving {
    fn drop(&mut self) {
        self.watch.advance(&[Working, Phase::Body], Idle);
    }
}
