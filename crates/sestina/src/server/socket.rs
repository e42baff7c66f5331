//! A connection's socket, as hyper reads and writes it.
//!
//! A client that has only finished sending looks the same as one that has left, until something is
//! written to it. Every response starts with the same byte, so that one can be sent ahead to find
//! out.

use std::future::poll_fn;
use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;

use super::watch::Phase::{Headers, Idle};
use super::watch::Watch;

/// Copying this much costs less than the kernel's longer way through `writev`.
const MOST_JOINED_BYTES: usize = 1024;
/// Of `HTTP/1.1 …`.
const FIRST_BYTE: &[u8] = b"H";

pub(super) struct Socket {
    state: Mutex<SocketState>,
    watch: Arc<Watch>,
    is_encrypted: bool,
}

struct SocketState {
    stream: TcpStream,
    /// Whether hyper has been given the response to the latest request.
    is_answering: bool,
    has_sent_ahead: bool,
    /// False in HTTP/2, where bytes that arrive need not start a request.
    reads_requests: bool,
}

impl Socket {
    pub fn new(stream: TcpStream, watch: Arc<Watch>) -> Self {
        let state = SocketState {
            stream,
            is_answering: false,
            has_sent_ahead: false,
            reads_requests: true,
        };
        Self {
            state: Mutex::new(state),
            watch,
            is_encrypted: false,
        }
    }

    #[cfg(feature = "tls")]
    pub fn encrypted(stream: TcpStream, watch: Arc<Watch>) -> Self {
        Self {
            is_encrypted: true,
            ..Self::new(stream, watch)
        }
    }

    #[cfg(feature = "tls")]
    pub fn carry_streams(&self) {
        self.state().reads_requests = false;
    }

    pub fn is_encrypted(&self) -> bool {
        self.is_encrypted
    }

    pub fn note_request(&self) {
        self.state().is_answering = false;
    }

    pub fn note_response(&self) {
        self.state().is_answering = true;
    }

    pub fn into_stream(self) -> TcpStream {
        let state = self.state.into_inner();
        state.unwrap_or_else(PoisonError::into_inner).stream
    }

    /// Returns once a client that waits for the server turns out to have left.
    pub async fn client_is_gone(&self) {
        loop {
            self.watch.next_sweep_at_work().await;
            if poll_fn(|context| Poll::Ready(self.probe(context)))
                .await
                .is_err()
            {
                return;
            }
        }
    }

    /// A client that has left answers a write with a reset, which the next probe finds.
    fn probe(&self, context: &mut Context<'_>) -> io::Result<()> {
        let mut state = self.state();
        if let Some(error) = state.stream.take_error()? {
            return Err(error);
        }
        let next = state
            .stream
            .poll_peek(context, &mut ReadBuf::new(&mut [0]))?;
        let has_finished_sending = next == Poll::Ready(0);
        // While the socket is blocked, an earlier response is still on its way.
        if !has_finished_sending || self.watch.waiting().is_some() {
            return Ok(());
        }
        if state.is_answering {
            self.watch.ask_for_filler();
        } else if !state.has_sent_ahead {
            state.has_sent_ahead = state.stream.try_write(FIRST_BYTE).is_ok();
        }
        Ok(())
    }

    fn state(&self) -> MutexGuard<'_, SocketState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(
        &self,
        write: impl FnOnce(Pin<&mut TcpStream>) -> Poll<io::Result<usize>>,
    ) -> Poll<io::Result<usize>> {
        let mut state = self.state();
        if std::mem::take(&mut state.has_sent_ahead) {
            return Poll::Ready(Ok(FIRST_BYTE.len()));
        }
        let outcome = write(Pin::new(&mut state.stream));
        self.watch.note_write(outcome.is_pending());
        outcome
    }
}

impl AsyncRead for &Socket {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let mut state = self.state();
        let outcome = Pin::new(&mut state.stream).poll_read(context, buffer);
        if outcome.is_ready() && state.reads_requests {
            self.watch.advance(&[Idle], Headers);
        }
        outcome
    }
}

impl AsyncWrite for &Socket {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.write(|stream| stream.poll_write(context, bytes))
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let length: usize = slices.iter().map(|slice| slice.len()).sum();
        if length <= MOST_JOINED_BYTES {
            let mut joined = [0; MOST_JOINED_BYTES];
            let length = io::Write::write_vectored(&mut &mut joined[..], slices)?;
            return self.poll_write(context, &joined[..length]);
        }
        self.write(|stream| stream.poll_write_vectored(context, slices))
    }

    fn is_write_vectored(&self) -> bool {
        self.state().stream.is_write_vectored()
    }

    /// A TCP stream keeps nothing back.
    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.state().stream).poll_shutdown(context)
    }
}
