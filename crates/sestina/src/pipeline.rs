//! The way that every request goes: request id, route, guard, decode, handler, audit, log.

use std::any::Any;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use http_body::Body as _;
use http_body_util::combinators::BoxBody;
use poem::http::header::{ALLOW, CONTENT_LENGTH, X_CONTENT_TYPE_OPTIONS};
use poem::http::{HeaderValue, Method, StatusCode};
use poem::{Body, Endpoint, Request, Response};
use sestina_common::AuditStore;
use sestina_table::Operation;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use tracing::{Instrument, Span, field};

use crate::access::{DynAuthenticator, Guard, Impersonation};
use crate::audit::Trail;
use crate::decode::{self, Limits};
use crate::encode::{DynErrorFormat, Outgoing, Refusal, error_response};
use crate::generated::Call;
use crate::head::{self, Arrival, Head, REQUEST_ID};
use crate::messages::Catalog;
use crate::open_routes::{Mounted, OpenRoute, OpenRoutes};
use crate::router::{Match, Router};
use crate::service::{Contract, Hooks};
use crate::{Error, Message, RequestHead, Result};

const ADMISSION_LASTS: Duration = Duration::from_secs(1);

pub(crate) enum Target {
    Operation { operation: &'static Operation, contract: &'static Contract, hooks: Arc<Hooks> },
    Open(OpenRoute),
}

#[derive(Clone)]
pub(crate) struct Pipeline(Arc<Shared>);

/// What an app gives its pipeline.
pub(crate) struct Parts {
    pub router: Router<Target>,
    pub open: OpenRoutes,
    pub authenticator: Option<Box<dyn DynAuthenticator>>,
    pub limits: Limits,
    pub checks_responses: bool,
    pub catalog: Catalog,
    pub error_format: Box<dyn DynErrorFormat>,
    pub audit: Option<Box<dyn AuditStore>>,
}

struct Shared {
    app: Parts,
    shutdown: CancellationToken,
    changes: TaskTracker,
}

impl Pipeline {
    pub fn new(app: Parts) -> Self {
        Self(Arc::new(Shared { app, shutdown: Default::default(), changes: Default::default() }))
    }

    pub fn mounted(&self) -> &[Mounted] {
        &self.0.app.open.mounted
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
        let address = request.remote_addr().as_socket_addr().map(|address| address.ip().to_canonical());
        let (mut parts, body) = request.into_parts();
        let (id, impersonation) = (head::request_id(&parts.headers), parts.extensions.remove());
        let arrival = Arc::new(Arrival { id, method: parts.method, uri: parts.uri, headers: parts.headers, address });
        // At the error level, so that no filter leaves a line without its request id.
        let span = tracing::error_span!("request", id = arrival.id(), operation = field::Empty);
        let found =
            self.app.router.find(arrival.method.as_str(), arrival.uri.path(), arrival.uri.query().unwrap_or_default());
        let deprecation = match found {
            Match::Found(Target::Operation { operation, .. }, _) => operation.deprecation.as_ref(),
            _ => None,
        };
        let outcome =
            unless_it_panics(self.answer(found, &arrival, impersonation, body)).instrument(span.clone()).await;
        let mut response =
            outcome.unwrap_or_else(|error| error_response(error, &arrival, &self.app.catalog, &*self.app.error_format));
        span.in_scope(|| log(&arrival.method, arrival.uri.path(), &response, started));
        response.headers_mut().insert(REQUEST_ID, arrival.id.clone());
        response.headers_mut().insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
        for (name, value) in deprecation.iter().flat_map(|deprecation| deprecation.headers()) {
            if let Ok(value) = HeaderValue::try_from(value) {
                response.headers_mut().entry(name).or_insert(value);
            }
        }
        if arrival.method == Method::HEAD {
            drop_body(&mut response);
        }
        response
    }

    async fn answer(
        &self,
        found: Match<'_, Target>,
        arrival: &Arc<Arrival>,
        impersonation: Option<Impersonation>,
        body: Body,
    ) -> Result<Response> {
        let (operation, contract, hooks, captures) = match found {
            Match::Found(Target::Operation { operation, contract, hooks }, captures) => {
                (*operation, *contract, &**hooks, captures)
            }
            Match::Found(Target::Open(route), _) => return self.app.open.answer(*route).await,
            Match::WrongMethod(allowed) => return Err(method_not_allowed(&Vec::from_iter(allowed).join(", "))),
            Match::NotFound => return Err(Error::not_found("NOT_FOUND", Message::new("no-route"))),
        };
        Span::current().record("operation", operation.id.as_str());
        let (schemas, schemes) = (contract.schemas(), &contract.table().schemes);
        let (arrival, (caller, identified)) = (Arc::clone(arrival), Default::default());
        let request =
            RequestHead(Arc::new(Head { arrival, captures, caller, identified, operation, schemas, schemes }));
        let guard = Guard { request: &request, authenticator: self.app.authenticator.as_deref(), hooks, impersonation };
        match self.app.audit.as_deref().and_then(|store| Trail::start(store, &request)) {
            None => self.call(guard, body, None).await,
            Some(trail) => {
                let outcome = unless_it_panics(self.call(guard, body, Some(&trail))).await;
                trail.finish(outcome).await
            }
        }
    }

    async fn call(&self, guard: Guard<'_>, body: Body, trail: Option<&Trail<'_>>) -> Result<Response> {
        let Guard { request, hooks, .. } = guard;
        let mut privileges = admit(&guard).await?;
        let admitted = Instant::now();
        let input = decode::input(request, body, self.app.limits, hooks).await?;
        // A client that holds its body back must not keep rights that it has lost in the meantime.
        let renewed = (admitted.elapsed() > ADMISSION_LASTS).then(|| request.unadmitted());
        let request = renewed.as_ref().unwrap_or(request);
        if renewed.is_some() {
            privileges = admit(&Guard { request, ..guard }).await?;
        }
        trail.inspect(|trail| trail.prepare(&input));
        let Head { operation, schemas, .. } = *request.0;
        let outgoing =
            || Outgoing { operation, schemas, checks: self.app.checks_responses, shutdown: self.shutdown.clone() };
        let call = Call { request: request.clone(), privileges, input, outgoing: outgoing() };
        let handler = head::CURRENT.scope(request.clone(), hooks.handle(&operation.id, call));
        let outcome = match trail {
            Some(trail) => Arc::clone(&trail.recording).around(handler).await,
            None => handler.await,
        };
        outcome.or_else(|error| outgoing().declared_error(error))
    }
}

/// Notes the caller on the request, and returns their privileges.
async fn admit(guard: &Guard<'_>) -> Result<Vec<bool>> {
    if let Some(caller) = guard.admit().await? {
        guard.request.0.caller.get_or_init(|| caller);
    }
    guard.privileges().await
}

async fn unless_it_panics(work: impl Future<Output = Result<Response>>) -> Result<Response> {
    AssertUnwindSafe(work).catch_unwind().await.unwrap_or_else(|panic| Err(panicked(&*panic)))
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
    let error = Error::new(
        StatusCode::METHOD_NOT_ALLOWED,
        "METHOD_NOT_ALLOWED",
        Message::new("wrong-method").with("methods", allowed),
    );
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
