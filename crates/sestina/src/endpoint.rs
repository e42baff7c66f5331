//! Where the pipeline meets poem: middleware around it, and servers of the user's own.

use std::pin::pin;
use std::sync::Arc;

use poem::endpoint::BoxEndpoint;
use poem::http::uri::Scheme;
use poem::web::{LocalAddr, RemoteAddr};
use poem::{Addr, Body, Endpoint, Request, Response};

use crate::code_first::translated;
use crate::pipeline::{Incoming, Parts, Pipeline, unless_it_panics};
use crate::server::workers;

/// An app as a poem endpoint, from [`App::into_endpoint`](crate::App::into_endpoint).
#[derive(Clone)]
pub struct AppEndpoint(pub(crate) Pipeline);

pub(crate) type Wrap = Box<dyn FnOnce(BoxEndpoint<'static>) -> BoxEndpoint<'static> + Send + Sync>;

impl AppEndpoint {
    /// Runs the app's workers and periodic jobs until the future is dropped.
    pub fn run_workers(&self) -> impl Future<Output = ()> + Send + use<> {
        let own = self.0.parts.workers.clone();
        async move {
            workers::start(&own).join_all().await;
            std::future::pending().await
        }
    }
}

impl Endpoint for AppEndpoint {
    type Output = Response;

    async fn call(&self, request: Request) -> poem::Result<Response> {
        Ok(self.0.respond(request.into()).await)
    }
}

/// A middleware's error or panic goes through the pipeline, for its shape, its id, the log and the metrics.
pub(crate) async fn through(
    middleware: Arc<BoxEndpoint<'static>>,
    app: Arc<Parts>,
    request: Incoming,
) -> Response {
    let (method, uri, headers) = (
        request.method.clone(),
        request.uri.clone(),
        request.headers.clone(),
    );
    let head = Incoming {
        method,
        uri,
        headers,
        peer: request.peer,
        impersonation: None,
        body: Body::empty(),
    };
    let answer = async {
        Endpoint::call(&*middleware, request.into())
            .await
            .or_else(|error| translated(error, ""))
    };
    match unless_it_panics(pin!(answer)).await {
        Ok(response) => response,
        Err(refusal) => app.serve(head, Some(refusal)).await,
    }
}

impl From<Request> for Incoming {
    fn from(request: Request) -> Self {
        let peer = request
            .remote_addr()
            .as_socket_addr()
            .map(|address| address.ip());
        let (mut parts, body) = request.into_parts();
        let impersonation = parts.extensions.remove();
        Self {
            method: parts.method,
            uri: parts.uri,
            headers: parts.headers,
            peer,
            impersonation,
            body,
        }
    }
}

impl From<Incoming> for Request {
    fn from(
        Incoming {
            method,
            uri,
            headers,
            peer,
            impersonation,
            body,
        }: Incoming,
    ) -> Self {
        let (mut parts, ()) = poem::http::Request::new(()).into_parts();
        (parts.method, parts.uri, parts.headers) = (method, uri, headers);
        impersonation.map(|caller| parts.extensions.insert(caller));
        let peer = peer
            .map(|address| RemoteAddr(Addr::SocketAddr((address, 0).into())))
            .unwrap_or_default();
        Self::from_parts(
            (parts, LocalAddr::default(), peer, Scheme::HTTP).into(),
            body,
        )
    }
}
