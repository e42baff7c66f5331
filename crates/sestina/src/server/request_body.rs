//! A request's body on its way to the pipeline, and what is left of it when the answer is ready.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use bytes::Bytes;
use http_body::{Body, Frame};
use http_body_util::BodyExt;
use hyper::body::Incoming;
use poem::http::HeaderMap;
use poem::http::header::EXPECT;
use tokio::sync::oneshot;
use tokio::time::timeout;

use super::watch::{Phase, Watch};

/// Reading so much, for so long, costs less than the new connection that the client would need.
const MOST_DISCARDED_BYTES: u64 = 64 << 10;
const DISCARDING_LASTS: Duration = Duration::from_millis(100);

/// Gets the body back once the pipeline has dropped it.
pub(super) struct Remainder {
    dropped: oneshot::Receiver<Unread>,
    /// To read it would tell the client to send it.
    awaits_continue: bool,
}

/// `None` if it was read to its end.
type Unread = Option<Incoming>;

struct WatchedBody {
    unread: Unread,
    watch: Arc<Watch>,
    on_drop: Option<oneshot::Sender<Unread>>,
}

pub(super) fn watched(
    body: Incoming,
    headers: &HeaderMap,
    watch: &Arc<Watch>,
) -> (poem::Body, Option<Remainder>) {
    if body.is_end_stream() {
        return (poem::Body::empty(), None);
    }
    let (on_drop, dropped) = oneshot::channel();
    let body = WatchedBody {
        unread: Some(body),
        watch: Arc::clone(watch),
        on_drop: Some(on_drop),
    };
    let remainder = Remainder {
        dropped,
        awaits_continue: headers.contains_key(EXPECT),
    };
    (
        body.map_err(io::Error::other).boxed().into(),
        Some(remainder),
    )
}

impl Remainder {
    /// Reads the rest if that is little. Returns whether the connection can take another request.
    pub async fn finish(remainder: Option<Self>) -> bool {
        let Some(mut own) = remainder else {
            return true;
        };
        match own.dropped.try_recv() {
            Ok(None) => true,
            Ok(Some(body)) if !own.awaits_continue => {
                Box::pin(timeout(DISCARDING_LASTS, discard(body))).await == Ok(true)
            }
            // Or the response's stream has it, and may or may not read it all.
            Ok(Some(_)) | Err(_) => false,
        }
    }
}

async fn discard(mut body: Incoming) -> bool {
    let mut discarded = 0;
    while discarded + body.size_hint().lower() <= MOST_DISCARDED_BYTES {
        match body.frame().await {
            Some(Ok(frame)) => discarded += frame.data_ref().map_or(0, Bytes::len) as u64,
            Some(Err(_)) => return false,
            None => return true,
        }
    }
    false
}

impl Body for WatchedBody {
    type Data = Bytes;
    type Error = hyper::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<hyper::Result<Frame<Bytes>>>> {
        let Some(body) = &mut self.unread else {
            return Poll::Ready(None);
        };
        let outcome = Pin::new(body).poll_frame(context);
        match &outcome {
            Poll::Pending => self.watch.advance(&[Phase::Working], Phase::Body),
            Poll::Ready(frame) => {
                self.watch.advance(&[Phase::Body], Phase::Working);
                match frame {
                    Some(Ok(_)) => {}
                    // The connection ends after a body that is broken.
                    Some(Err(_)) => self.on_drop = None,
                    None => self.unread = None,
                }
            }
        }
        outcome
    }

    fn is_end_stream(&self) -> bool {
        self.unread.as_ref().is_none_or(Body::is_end_stream)
    }
}

impl Drop for WatchedBody {
    fn drop(&mut self) {
        if let Some(on_drop) = self.on_drop.take() {
            drop(on_drop.send(self.unread.take().filter(|body| !body.is_end_stream())));
        }
    }
}
