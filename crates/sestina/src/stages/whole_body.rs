//! For the stages that work on a response's bytes.

use bytes::Bytes;
use http_body::Body as _;
use http_body_util::combinators::BoxBody;
use poem::{Body, Response};

/// `None` for a stream, which stays in the response. Other bytes stay too, since they are shared.
pub(super) async fn of(response: &mut Response) -> Option<Bytes> {
    let body: BoxBody<_, _> = response.take_body().into();
    if body.size_hint().exact().is_none() {
        response.set_body(body);
        return None;
    }
    match Body::from(body).into_bytes().await {
        Ok(bytes) => {
            response.set_body(bytes.clone());
            Some(bytes)
        }
        // The client must see it break off, as it would have.
        Err(cause) => {
            let failure = Err::<Bytes, _>(std::io::Error::other(cause));
            response.set_body(Body::from_bytes_stream(futures_util::stream::iter([
                failure,
            ])));
            None
        }
    }
}
