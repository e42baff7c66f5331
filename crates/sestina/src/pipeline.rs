//! The way that every request goes: request id, route, guard, decode, handler, log.

use std::any::Any;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use futures_util::FutureExt;
use http_body::Body as _;
use http_body_util::combinators::BoxBody;
use poem::http::header::{ALLOW, CONTENT_LENGTH, X_CONTENT_TYPE_OPTIONS};
use poem::http::{HeaderValue, Method, StatusCode};
use poem::{Endpoint, Request, Response};
use sestina_table::Operation;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use tracing::{Instrument, Span, field};

use crate::access::{DynAuthenticator, Guard, Impersonation};
use crate::decode::{self, Limits};
use crate::encode::{Outgoing, Refusal, error_response};
use crate::generated::Call;
use crate::head::{self, Head, REQUEST_ID};
use crate::open_routes::{OpenRoute, OpenRoutes};
use crate::router::{Match, Router};
use crate::service::{Contract, Hooks};
use crate::{Error, RequestHead, Result};

pub(crate) enum Target {
    Operation { operation: &'static Operation, contract: &'static Contract, hooks: Arc<Hooks> },
    Open(OpenRoute),
}

#[derive(Clone)]
pub(crate) struct Pipeline(Arc<Shared>);

struct Shared {
    router: Router<Target>,
    open: OpenRoutes,
    authenticator: Option<Box<dyn DynAuthenticator>>,
    limits: Limits,
    checks_responses: bool,
    shutdown: CancellationToken,
    changes: TaskTracker,
}

impl Pipeline {
    pub fn new(
        router: Router<Target>,
        open: OpenRoutes,
        authenticator: Option<Box<dyn DynAuthenticator>>,
        limits: Limits,
        checks_responses: bool,
    ) -> Self {
        let (shutdown, changes) = Default::default();
        Self(Arc::new(Shared { router, open, authenticator, limits, checks_responses, shutdown, changes }))
    }

    /// Cancelled when the server starts to stop.
    pub fn shutdown(&self) -> &CancellationToken {
        &self.0.shutdown
    }

    /// Waits for the handlers whose clients have hung up.
    pub async fn finish_changes(&self) {
        self.0.changes.close();
        self.0.changes.wait().await;
    }

    pub async fn respond(&self, request: Request) -> Response {
        if request.method().is_safe() {
            return self.0.serve(request).await;
        }
        // hyper drops this future when the client hangs up. A change must not stop halfway, so it gets a task.
        let shared = Arc::clone(&self.0);
        let task = self.0.changes.spawn(async move { shared.serve(request).await });
        task.await.unwrap_or_else(|_| StatusCode::SERVICE_UNAVAILABLE.into())
    }
}

impl Endpoint for Pipeline {
    type Output = Response;

    async fn call(&self, request: Request) -> poem::Result<Response> {
        Ok(self.respond(request).await)
    }
}

impl Shared {
    async fn serve(&self, request: Request) -> Response {
        let started = Instant::now();
        let (method, uri, id) = (request.method().clone(), request.uri().clone(), head::request_id(request.headers()));
        let id_text = id.to_str().unwrap_or_default();
        // At the error level, so that no filter leaves a line without its request id.
        let span = tracing::error_span!("request", id = id_text, operation = field::Empty);
        let outcome = AssertUnwindSafe(self.route(request, id.clone())).catch_unwind().instrument(span.clone()).await;
        let mut response = outcome
            .unwrap_or_else(|panic| Err(panicked(&*panic)))
            .unwrap_or_else(|error| error_response(error, method.as_str(), uri.path(), id_text));
        span.in_scope(|| log(&method, uri.path(), &response, started));
        response.headers_mut().insert(REQUEST_ID, id);
        response.headers_mut().insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
        if method == Method::HEAD {
            drop_body(&mut response);
        }
        response
    }

    async fn route(&self, request: Request, id: HeaderValue) -> Result<Response> {
        let (parts, body) = request.into_parts();
        let found = self.router.find(parts.method.as_str(), parts.uri.path(), parts.uri.query().unwrap_or_default());
        let (operation, contract, hooks, captures) = match found {
            Match::Found(Target::Operation { operation, contract, hooks }, captures) => {
                (*operation, *contract, hooks, captures)
            }
            Match::Found(Target::Open(route), _) => return self.open.answer(*route).await,
            Match::WrongMethod(allowed) => return Err(method_not_allowed(&Vec::from_iter(allowed).join(", "))),
            Match::NotFound => return Err(Error::not_found("NOT_FOUND", "There is no such route")),
        };
        Span::current().record("operation", operation.id.as_str());
        let impersonation = parts.extensions.get().map(|Impersonation(caller)| caller.clone());
        let (schemas, schemes) = (contract.schemas(), &contract.table().schemes);
        let head = Head {
            id,
            method: parts.method,
            uri: parts.uri,
            headers: parts.headers,
            captures,
            caller: OnceLock::new(),
            operation,
            schemas,
            schemes,
        };
        let request = RequestHead(Arc::new(head));

        let guard = Guard { request: &request, authenticator: self.authenticator.as_deref(), hooks, impersonation };
        if let Some(caller) = guard.admit().await? {
            request.0.caller.get_or_init(|| caller);
        }
        let privileges = guard.privileges().await?;
        let input = decode::input(&request, body, self.limits, hooks).await?;
        let outgoing =
            || Outgoing { operation, schemas, checks: self.checks_responses, shutdown: self.shutdown.clone() };
        let call = Call { request, privileges, input, outgoing: outgoing() };
        hooks.handle(&operation.id, call).await.or_else(|error| outgoing().declared_error(error))
    }
}

/// The query is left out, since it may hold a key.
fn log(method: &Method, path: &str, response: &Response, started: Instant) {
    let (method, status, millis) =
        (method.as_str(), response.status().as_u16(), started.elapsed().as_micros() as f64 / 1000.0);
    match response.extensions().get::<Refusal>() {
        Some(Refusal { code, cause }) if status >= 500 => {
            tracing::error!(method, path, status, millis, error = code, cause, "request failed");
        }
        Some(Refusal { code, cause }) => {
            tracing::warn!(method, path, status, millis, error = code, cause, "request refused")
        }
        None if path.starts_with("/health") => tracing::debug!(method, path, status, millis, "request served"),
        None => tracing::info!(method, path, status, millis, "request served"),
    }
}

fn method_not_allowed(allowed: &str) -> Error {
    let error =
        Error::new(StatusCode::METHOD_NOT_ALLOWED, "METHOD_NOT_ALLOWED", format!("This route allows only {allowed}"));
    HeaderValue::from_str(allowed).map_or_else(Error::internal, |allowed| error.with_header(ALLOW, allowed))
}

fn panicked(panic: &(dyn Any + Send)) -> Error {
    let message = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref().copied());
    Error::internal(format!("panic: {}", message.unwrap_or("no message")))
}

fn drop_body(response: &mut Response) {
    let body: BoxBody<_, _> = response.take_body().into();
    if let Some(length) = body.size_hint().exact().filter(|length| *length > 0) {
        response.headers_mut().insert(CONTENT_LENGTH, length.into());
    }
}
