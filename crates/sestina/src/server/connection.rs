//! Serves HTTP/1.1 on one socket, and tells its watch what it is waiting for.

use std::convert::Infallible;
use std::net::IpAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper_util::rt::TokioIo;
use poem::http::HeaderValue;
use poem::http::header::CONNECTION;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite};
use tokio::net::TcpStream;
use tokio::time::timeout;

use super::request_body::{self, Remainder};
use super::response_body::ResponseBody;
use super::socket::Socket;
use super::watch::Phase::{Body, Headers, Idle, Working};
use super::watch::Watch;
use crate::pipeline::{HttpService, IncomingRequest};

/// How long a client whose request was not read to its end may pause before the socket is closed.
const LINGER: Duration = Duration::from_secs(2);
const LEAST_BUFFER_BYTES: usize = 64 << 10;

pub(super) async fn serve(
    stream: TcpStream,
    peer: IpAddr,
    service: HttpService,
    watch: Arc<Watch>,
) {
    let socket = Socket::new(stream, Arc::clone(&watch));
    if exchange(&socket, &socket, peer, &service, &watch).await {
        linger(socket, &service).await;
    }
}

/// `transport` is the socket, or TLS on it. Returns whether the client may still be sending.
pub(super) async fn exchange(
    transport: impl AsyncRead + AsyncWrite + Unpin,
    socket: &Socket,
    peer: IpAddr,
    service: &HttpService,
    watch: &Arc<Watch>,
) -> bool {
    let is_secure = socket.is_encrypted();
    let has_unread_bytes = AtomicBool::new(false);
    let answer = |request: hyper::Request<Incoming>| {
        watch.advance(&[Idle, Headers], Working);
        socket.note_request();
        let (parts, body) = request.into_parts();
        let (body, remainder) = request_body::watched(body, &parts.headers, watch);
        let response = service.respond(IncomingRequest {
            method: parts.method,
            uri: parts.uri,
            headers: parts.headers,
            peer: Some(peer),
            is_secure,
            impersonation: None,
            late_record: None,
            body,
        });
        async {
            let mut response = hyper::Response::from(response.await);
            watch.advance(&[Body], Working);

            // A client that is not told would send its next request into a closed connection.
            let is_read = Remainder::finish(remainder).await;
            has_unread_bytes.store(!is_read, Ordering::Relaxed);
            if !is_read || service.stages().shutdown.is_cancelled() {
                let close = HeaderValue::from_static("close");
                response.headers_mut().insert(CONNECTION, close);
            }
            socket.note_response();
            Ok::<_, Infallible>(ResponseBody::around(response, watch))
        }
    };

    let limits = &service.stages().load.limits;
    let mut http = http1::Builder::new();
    // Under TLS no byte can be sent ahead, so a client that has finished sending counts as gone.
    http.header_read_timeout(None)
        .half_close(!is_secure)
        .max_header_size(limits.header_bytes)
        .max_buf_size(limits.header_bytes.max(LEAST_BUFFER_BYTES));
    let exchanges =
        http.serve_connection(TokioIo::new(transport), hyper::service::service_fn(answer));
    let outcome = tokio::select! {
        biased;
        outcome = exchanges => outcome,
        () = socket.client_is_gone(), if !is_secure => return false,
    };
    outcome.map_or_else(|error| error.is_parse(), |()| has_unread_bytes.into_inner())
}

/// Closing a socket with unread bytes resets it, and a client that sends all before it reads would
/// lose its answer.
pub(super) async fn linger(socket: Socket, service: &HttpService) {
    let limits = &service.stages().load.limits;
    let mut stream = socket.into_stream();
    let mut buffer = vec![0; 16 << 10];
    let discard =
        async { while let Ok(Ok(1..)) = timeout(LINGER, stream.read(&mut buffer)).await {} };
    drop(timeout(limits.body_time, discard).await);
}
