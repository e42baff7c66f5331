//! The way that every request goes: request id, route, limits, guard, decode, handler, audit, log.

use std::any::Any;
use std::net::IpAddr;
use std::panic::AssertUnwindSafe;
use std::pin::pin;
use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use http_body::Body as _;
use http_body_util::combinators::BoxBody;
use poem::endpoint::BoxEndpoint;
use poem::http::header::{ALLOW, CONTENT_LENGTH, X_CONTENT_TYPE_OPTIONS};
use poem::http::{HeaderMap, HeaderValue, Method, StatusCode, Uri};
use poem::{Body, Response};
use sestina_common::IdempotencyStore;
use sestina_table::Operation;
use tokio_util::sync::CancellationToken;
use tracing::Instrument;

use crate::access::{DynAuthenticator, Guard, Impersonation};
use crate::audit::{DynAuditStore, Trail};
use crate::changes::Changes;
use crate::cors::Cors;
use crate::encode::{DynErrorFormat, Outgoing, error_response};
use crate::generated::Call;
use crate::head::{self, Arrival, Head, REQUEST_ID};
use crate::idempotency::Keyed;
use crate::limits::Load;
use crate::messages::Catalog;
use crate::open_routes::{OpenRoute, OpenRoutes};
use crate::proxies::Proxies;
use crate::router::{Match, Router};
use crate::server::logging::{self, LOGGED};
use crate::server::workers::DynWorker;
use crate::service::{Contract, Hooks};
use crate::telemetry::{Served, Telemetry, UsualSeries};
use crate::{Error, Message, RequestHead, Result, decode, endpoint};

const ADMISSION_LASTS: Duration = Duration::from_secs(1);

pub(crate) enum Target {
    Operation(Route),
    Open(OpenRoute),
}

pub(crate) struct Route {
    pub context: &'static str,
    pub operation: &'static Operation,
    pub contract: &'static Contract,
    pub hooks: Arc<Hooks>,
    pub takes_key: bool,
    pub usual_series: UsualSeries,
}

#[derive(Clone)]
pub(crate) struct Pipeline {
    pub parts: Arc<Parts>,
    /// The app's middleware, around a pipeline that has none.
    pub middleware: Option<Arc<BoxEndpoint<'static>>>,
}

/// What an app gives its pipeline.
pub(crate) struct Parts {
    pub router: Router<Target>,
    pub open: OpenRoutes,
    pub authenticator: Option<Box<dyn DynAuthenticator>>,
    pub load: Arc<Load>,
    pub proxies: Proxies,
    pub cors: Option<Cors>,
    pub checks_responses: bool,
    pub catalog: Catalog,
    pub error_format: Box<dyn DynErrorFormat>,
    pub audit: Option<Box<dyn DynAuditStore>>,
    pub idempotency: Box<dyn IdempotencyStore>,
    pub telemetry: Telemetry,
    pub workers: Vec<Arc<dyn DynWorker>>,
    /// Cancelled when the server starts to stop.
    pub shutdown: Arc<CancellationToken>,
    pub changes: Changes,
}

pub(crate) struct Incoming {
    pub method: Method,
    pub uri: Uri,
    pub headers: HeaderMap,
    pub peer: Option<IpAddr>,
    pub impersonation: Option<Impersonation>,
    pub body: Body,
}

impl Pipeline {
    pub fn respond(&self, request: Incoming) -> impl Future<Output = Response> + Send + use<> {
        let (app, is_change) = (Arc::clone(&self.parts), !request.method.is_safe());
        let work = match &self.middleware {
            Some(middleware) => endpoint::through(Arc::clone(middleware), app, request).boxed(),
            None => Box::pin(async move { app.serve(request, None).await }),
        };
        self.parts.changes.shield(is_change, work)
    }
}

impl Parts {
    pub async fn serve(&self, request: Incoming, refusal: Option<Error>) -> Response {
        let started = Instant::now();
        let Incoming {
            method,
            uri,
            headers,
            peer,
            impersonation,
            body,
        } = request;
        let (id, address) = (
            head::request_id(&headers),
            peer.map(|peer| self.proxies.client(peer, &headers)),
        );
        let ((parent, trace), ticket) = (self.telemetry.traces(&headers), self.load.ticket());
        let found = self
            .router
            .find(method.as_str(), uri.path(), uri.query().unwrap_or_default());
        let (route, is_probe) = match found {
            Match::Found(Target::Operation(route), _) => (Some(route), false),
            Match::Found(Target::Open(open), _) => (None, open.is_probe()),
            _ => (None, false),
        };
        let operation_id = route.map(|route| route.operation.id.as_str());
        let arrival = Arc::new(Arrival {
            id,
            method,
            uri,
            headers,
            address,
            operation_id,
            parent,
            trace,
            ticket,
        });
        // Futures are pinned where they are made, since each wrapper would copy them.
        let answered = pin!(async {
            let outcome = match refusal {
                Some(refusal) => Err(refusal),
                None => {
                    unless_it_panics(pin!(self.answer(found, &arrival, impersonation, body))).await
                }
            };
            let mut response = outcome.unwrap_or_else(|error| {
                error_response(error, &arrival, &self.catalog, &*self.error_format)
            });
            self.add_headers(&arrival, route, &mut response);
            let served = Served {
                request: &arrival,
                route,
                response: &response,
                took: started.elapsed(),
            };
            self.telemetry.record(&served, is_probe);
            response
        });
        LOGGED
            .scope(Arc::clone(&arrival), trace.around(answered))
            .instrument(logging::span(&arrival))
            .await
    }

    fn add_headers(&self, request: &Arrival, route: Option<&Route>, response: &mut Response) {
        response
            .headers_mut()
            .insert(REQUEST_ID, request.id.clone());
        response
            .headers_mut()
            .insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
        let deprecation = route.and_then(|route| route.operation.deprecation.as_ref());
        for (name, value) in deprecation
            .iter()
            .flat_map(|deprecation| deprecation.headers())
        {
            if let Ok(value) = HeaderValue::try_from(value) {
                response.headers_mut().entry(name).or_insert(value);
            }
        }
        self.cors
            .iter()
            .for_each(|cors| cors.open(request, response));
        if request.method == Method::HEAD {
            drop_body(response);
        }
    }

    async fn answer(
        &self,
        found: Match<'_, Target>,
        arrival: &Arc<Arrival>,
        impersonation: Option<Impersonation>,
        body: Body,
    ) -> Result<Response> {
        if let Some(answer) = self.cors.as_ref().and_then(|cors| cors.preflight(arrival)) {
            return answer;
        }
        let (route, captures) = match found {
            Match::Found(Target::Operation(route), captures) => (route, captures),
            Match::Found(Target::Open(route), _) => {
                return Box::pin(self.open.answer(*route, self)).await;
            }
            Match::WrongMethod(allowed) => {
                return Err(method_not_allowed(&Vec::from_iter(allowed).join(", ")));
            }
            Match::NotFound => return Err(Error::not_found("NOT_FOUND", Message::new("no-route"))),
        };
        // Before the audit trail, since shedding load must cost no write.
        let _place = arrival.ticket.admit()?;
        let Route {
            operation,
            contract,
            ref hooks,
            ..
        } = *route;
        let (schemas, schemes) = (contract.schemas(), &contract.table().schemes);
        let (caller, identified) = Default::default();
        let head = Head {
            arrival: Arc::clone(arrival),
            captures,
            caller,
            identified,
            operation,
            schemas,
            schemes,
        };
        let request = RequestHead(Arc::new(head));
        let guard = Guard {
            request: &request,
            authenticator: self.authenticator.as_deref(),
            hooks,
            impersonation,
        };
        let trail = self
            .audit
            .as_deref()
            .and_then(|store| Trail::start(store, &request));
        let outcome = arrival
            .ticket
            .in_time(unless_it_panics(pin!(self.call(
                route,
                guard,
                body,
                trail.as_ref()
            ))))
            .await;
        match trail {
            Some(trail) => Box::pin(trail.finish(outcome)).await,
            None => outcome,
        }
    }

    async fn call(
        &self,
        route: &Route,
        guard: Guard<'_>,
        body: Body,
        trail: Option<&Trail<'_>>,
    ) -> Result<Response> {
        let Guard { request, hooks, .. } = guard;
        let access = &route.operation.access;
        let is_open = access.anonymous && access.security.is_empty();
        let mut privileges = if is_open {
            Vec::new()
        } else {
            admit(&guard).await?
        };
        // With no body, nothing can be held back.
        let admitted = (!is_open && route.operation.body.is_some()).then(Instant::now);
        let mut input = decode::input(request, body, hooks).await?;
        request.0.ticket.confirm_place()?;
        // A client that holds its body back must not keep rights that it has lost in the meantime.
        let renewed = admitted
            .filter(|at| at.elapsed() > ADMISSION_LASTS)
            .map(|_| request.unadmitted());
        let request = renewed.as_ref().unwrap_or(request);
        if renewed.is_some() {
            privileges = Box::pin(admit(&Guard { request, ..guard })).await?;
        }
        trail.inspect(|trail| trail.prepare(&input));
        let keyed = if route.takes_key {
            Box::pin(Keyed::of(request, route.context, &mut input)).await?
        } else {
            None
        };
        let Head {
            operation, schemas, ..
        } = *request.0;
        let outgoing = || Outgoing {
            operation,
            schemas,
            checks: self.checks_responses,
            shutdown: self.shutdown.clone(),
        };
        let call = Call {
            request: request.clone(),
            privileges,
            input,
            outgoing: outgoing(),
        };
        let handler = async {
            let handler = head::CURRENT.scope(request.clone(), hooks.handle(&operation.id, call));
            let outcome = match trail {
                Some(trail) => Arc::clone(&trail.recording).around(handler).await,
                None => handler.await,
            };
            outcome.or_else(|error| outgoing().declared_error(error))
        };
        match keyed {
            Some(keyed) => Box::pin(keyed.once(&*self.idempotency, handler)).await,
            None => handler.await,
        }
    }
}

/// Notes the caller on the request, and returns their privileges.
async fn admit(guard: &Guard<'_>) -> Result<Vec<bool>> {
    if let Some(caller) = guard.admit().await? {
        guard.request.0.caller.get_or_init(|| caller);
    }
    guard.privileges().await
}

pub(crate) fn unless_it_panics(
    work: impl Future<Output = Result<Response>>,
) -> impl Future<Output = Result<Response>> {
    AssertUnwindSafe(work)
        .catch_unwind()
        .map(|outcome| outcome.unwrap_or_else(|panic| Err(panicked(&*panic))))
}

fn method_not_allowed(allowed: &str) -> Error {
    let error = Error::new(
        StatusCode::METHOD_NOT_ALLOWED,
        "METHOD_NOT_ALLOWED",
        Message::new("wrong-method").with("methods", allowed),
    );
    HeaderValue::from_str(allowed)
        .map_or_else(Error::internal, |allowed| error.with_header(ALLOW, allowed))
}

fn panicked(panic: &(dyn Any + Send)) -> Error {
    let message = panic
        .downcast_ref::<String>()
        .map(String::as_str)
        .or_else(|| panic.downcast_ref().copied());
    Error::internal(format!("panic: {}", message.unwrap_or("no message")))
}

fn drop_body(response: &mut Response) {
    let body: BoxBody<_, _> = response.take_body().into();
    if let Some(length) = body.size_hint().exact().filter(|length| *length > 0) {
        response.headers_mut().insert(CONTENT_LENGTH, length.into());
    }
}
