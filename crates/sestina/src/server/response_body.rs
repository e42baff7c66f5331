//! A response's body on its way to the client.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use bytes::Bytes;
use http_body::{Body, Frame, SizeHint};
use http_body_util::combinators::BoxBody;
use hyper::Response;

use super::watch::{Phase, Watch};
use crate::stages::encode::Filler;

/// hyper drops it once it has taken all of it.
pub(super) struct ResponseBody {
    body: BoxBody<Bytes, io::Error>,
    watch: Arc<Watch>,
    filler: Option<Filler>,
}

impl ResponseBody {
    pub fn around(
        response: Response<BoxBody<Bytes, io::Error>>,
        watch: &Arc<Watch>,
    ) -> Response<Self> {
        let filler = response.extensions().get().copied();
        response.map(|body| Self {
            body,
            watch: Arc::clone(watch),
            filler,
        })
    }
}

impl Body for ResponseBody {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        let outcome = Pin::new(&mut self.body).poll_frame(context);
        if outcome.is_pending()
            && let Some(Filler(text)) = self.filler
            && self.watch.is_filler_wanted(context)
        {
            self.filler = None;
            return Poll::Ready(Some(Ok(Frame::data(text.into()))));
        }
        outcome
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

impl Drop for ResponseBody {
    fn drop(&mut self) {
        self.watch
            .advance(&[Phase::Working, Phase::Body], Phase::Idle);
    }
}
