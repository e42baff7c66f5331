//! HTTP/2 on one connection, within the limits of HTTP/1.1. Each stream has a watch of its own, and
//! the connection's watch sums them up.

use std::io;
use std::net::IpAddr;
use std::pin::{Pin, pin};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use bytes::Bytes;
use http_body::{Body, Frame, SizeHint};
use http_body_util::combinators::BoxBody;
use hyper::body::Incoming;
use hyper::server::conn::http2;
use hyper_util::rt::{TokioExecutor, TokioIo};
use poem::http::header::{COOKIE, HOST};
use poem::http::request::Parts;
use poem::http::{HeaderValue, Uri};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::pipeline::{HttpService, IncomingRequest};
use crate::request::limits::Limits;
use crate::server::request_body;
use crate::server::watch::{Phase, Watch};

const MOST_STREAMS: u32 = 100;
/// What a client may send ahead of the handlers, on one stream and on all.
const STREAM_WINDOW_BYTES: u32 = 128 << 10;
const CONNECTION_WINDOW_BYTES: u32 = 512 << 10;
/// hyper takes a piece only when the client has room for more, which shows whether it still reads.
const PIECE_BYTES: usize = 16 << 10;
const SWEEP_EVERY: Duration = Duration::from_millis(500);

struct Streams {
    connection: Arc<Watch>,
    /// For the whole process. A stream may hold as much memory as a connection of HTTP/1.1.
    spare: Arc<Semaphore>,
    open: Mutex<Vec<Weak<Stream>>>,
}

/// It is open until its response is sent, or dropped.
struct Stream {
    watch: Arc<Watch>,
    /// A connection's only stream needs none, so that others' streams can't shut it out.
    _permit: Option<OwnedSemaphorePermit>,
}

struct ResponseBody {
    body: BoxBody<Bytes, io::Error>,
    unsent: Bytes,
    stream: Arc<Stream>,
}

pub(super) async fn serve(
    transport: impl AsyncRead + AsyncWrite + Unpin,
    peer: IpAddr,
    service: HttpService,
    watch: Arc<Watch>,
    spare_streams: Arc<Semaphore>,
) {
    let streams = Streams {
        connection: watch,
        spare: spare_streams,
        open: Mutex::default(),
    };
    let answer = |request: hyper::Request<Incoming>| {
        let response = streams
            .add()
            .map(|stream| respond(&service, peer, request, stream));
        // This reason tells the client that nothing was done, and that it may try again.
        async { Ok::<_, h2::Error>(response.ok_or(h2::Reason::REFUSED_STREAM)?.await) }
    };

    let stages = service.stages();
    let limits = &stages.load.limits;
    let mut http = http2::Builder::new(TokioExecutor::new());
    http.max_concurrent_streams(MOST_STREAMS)
        .max_header_list_size(u32::try_from(limits.header_bytes).unwrap_or(u32::MAX))
        .initial_stream_window_size(STREAM_WINDOW_BYTES)
        .initial_connection_window_size(CONNECTION_WINDOW_BYTES)
        .max_send_buf_size(2 * PIECE_BYTES);
    let exchanges =
        http.serve_connection(TokioIo::new(transport), hyper::service::service_fn(answer));

    let mut exchanges = pin!(exchanges);
    let mut sweeps = tokio::time::interval(SWEEP_EVERY);
    let mut is_stopping = false;
    loop {
        tokio::select! {
            _ = &mut exchanges => return,
            () = stages.shutdown.cancelled(), if !is_stopping => {
                is_stopping = true;
                exchanges.as_mut().graceful_shutdown();
            }
            _ = sweeps.tick() => if streams.sweep(limits) {
                return;
            },
        }
    }
}

fn respond(
    service: &HttpService,
    peer: IpAddr,
    request: hyper::Request<Incoming>,
    stream: Arc<Stream>,
) -> impl Future<Output = hyper::Response<ResponseBody>> + use<> {
    let (mut parts, body) = request.into_parts();
    as_in_http1(&mut parts);
    let (body, _) = request_body::watched(body, &parts.headers, &stream.watch);
    let response = service.respond(IncomingRequest {
        method: parts.method,
        uri: parts.uri,
        headers: parts.headers,
        peer: Some(peer),
        is_secure: true,
        impersonation: None,
        late_record: None,
        body,
    });
    async move {
        let response = hyper::Response::from(response.await);
        stream.watch.advance(&[Phase::Body], Phase::Working);
        response.map(|body| ResponseBody {
            body,
            unsent: Bytes::new(),
            stream,
        })
    }
}

impl Streams {
    /// `None` if the process has too many.
    fn add(&self) -> Option<Arc<Stream>> {
        let mut open = self.open();
        open.retain(|stream| stream.strong_count() > 0);
        let permit = match open.is_empty() {
            true => None,
            false => Some(Arc::clone(&self.spare).try_acquire_owned().ok()?),
        };

        let watch = Arc::new(Watch::new());
        watch.advance(&[Phase::Idle], Phase::Working);
        let stream = Arc::new(Stream {
            watch,
            _permit: permit,
        });
        open.push(Arc::downgrade(&stream));
        self.connection
            .advance(&[Phase::Idle, Phase::Headers, Phase::Body], Phase::Working);
        Some(stream)
    }

    /// Returns whether the client has left a response unread for too long.
    fn sweep(&self, limits: &Limits) -> bool {
        let open: Vec<_> = self.open().iter().filter_map(Weak::upgrade).collect();
        if open.is_empty() {
            self.connection
                .advance(&[Phase::Working, Phase::Body], Phase::Idle);
        } else if open.iter().all(|stream| stream.watch.waiting().is_some()) {
            // So it may be ended to make room, as any connection that waits for its client.
            self.connection.advance(&[Phase::Working], Phase::Body);
        } else {
            self.connection.advance(&[Phase::Body], Phase::Working);
        }
        open.iter().any(|stream| stream.watch.sweep(limits, false))
    }

    fn open(&self) -> MutexGuard<'_, Vec<Weak<Stream>>> {
        self.open.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// HTTP/2 has the host in the URL, and may have a header for each cookie.
fn as_in_http1(parts: &mut Parts) {
    let host = parts
        .uri
        .authority()
        .map(|own| HeaderValue::from_str(own.as_str()));
    if let Some(Ok(host)) = host {
        parts.headers.insert(HOST, host);
    }
    if let Some(target) = parts.uri.path_and_query() {
        parts.uri = Uri::from(target.clone());
    }

    let cookies: Vec<&[u8]> = parts
        .headers
        .get_all(COOKIE)
        .iter()
        .map(HeaderValue::as_bytes)
        .collect();
    if let (2.., Ok(joined)) = (
        cookies.len(),
        HeaderValue::from_bytes(&cookies.join(&b"; "[..])),
    ) {
        parts.headers.insert(COOKIE, joined);
    }
}

impl Body for ResponseBody {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        self.stream.watch.note_write(false);
        if self.unsent.is_empty() {
            let next = ready!(Pin::new(&mut self.body).poll_frame(context));
            match next.transpose()?.map(Frame::into_data) {
                Some(Ok(data)) => self.unsent = data,
                Some(Err(trailers)) => return Poll::Ready(Some(Ok(trailers))),
                None => return Poll::Ready(None),
            }
        }
        let length = self.unsent.len().min(PIECE_BYTES);
        self.stream.watch.note_write(true);
        Poll::Ready(Some(Ok(Frame::data(self.unsent.split_to(length)))))
    }

    fn is_end_stream(&self) -> bool {
        self.unsent.is_empty() && self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        let rest = self.body.size_hint().exact();
        rest.map_or_else(SizeHint::new, |rest| {
            SizeHint::with_exact(rest + self.unsent.len() as u64)
        })
    }
}
