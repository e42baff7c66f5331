//! The way that every request goes. Each line of `serve`, `answer` and `call` is one stage, in
//! order.

mod detached;
mod docs;
mod endpoint;
mod incoming;
mod late_record;
mod open_routes;
mod routes;
mod service;
pub(crate) mod spring_paths;

use std::pin::pin;
use std::sync::Arc;

pub use endpoint::AppEndpoint;
pub(crate) use incoming::IncomingRequest;
pub(crate) use open_routes::{Mounted, OpenRoutes, Probe};
use poem::{Body, Response};
pub(crate) use routes::{Route, Routes, Target};
pub(crate) use service::{HttpService, Wrap};
use tracing::Instrument;

use self::late_record::Served;
use self::routes::Destination;
use crate::base::{Error, Result};
use crate::request::{RequestContext, RequestHead};
use crate::stages::audit::AuditTrail;
use crate::stages::encode::{ErrorEncoder, ResponseEncoder};
use crate::stages::guard::{self, Guard};
use crate::stages::telemetry::logging;
use crate::stages::{Stages, compression, decode, etag, handler, headers, idempotency, panics};

pub(crate) struct Pipeline {
    pub routes: Routes,
    pub open_routes: OpenRoutes,
    pub stages: Stages,
    pub errors: ErrorEncoder,
}

// A future is pinned where it is made, since each wrapper around it would otherwise copy it.
impl Pipeline {
    /// The stages that every request passes, whatever it asks for and however it ends.
    ///
    /// If the app's middleware refused the request, `refusal` is its error. That takes the place
    /// of the answer, and is still given the usual headers and logged.
    async fn serve(&self, mut incoming: IncomingRequest, refusal: Option<Error>) -> Response {
        let (mut destination, routed) = self.routes.find(&incoming);
        let late_record = incoming.late_record.take();
        let (request, body) = incoming.into_context(routed, &self.stages);
        let label = destination.label();
        let is_own_route = matches!(destination, Destination::Open(_));
        destination.refuse_with(refusal);

        let respond = pin!(async {
            let outcome = panics::catch(pin!(self.answer(&request, destination, body))).await;
            let mut response =
                outcome.unwrap_or_else(|why| self.errors.response(&request, why, is_own_route));
            headers::add_standard(&request, &mut response);
            headers::add_vary(&request, &mut response);
            headers::add_cache_control(&request, &mut response);
            self.stages.cors.add_headers(&request, &mut response);
            if self.stages.compresses {
                Box::pin(compression::apply(&request, &mut response)).await;
            }
            headers::drop_body_of_head(&request, &mut response);
            match &late_record {
                None => self.stages.telemetry.record(&request, label, &response),
                Some(late) => self.record_late(late.keep(&request, &response)),
            }
            response
        });
        let span = logging::span(&request);
        request.around(respond).instrument(span).await
    }

    fn record_late(&self, served: Option<Served>) {
        if let Some(Served { request, response }) = served {
            let (destination, _) = self.routes.find(&IncomingRequest::routed_as(&request));
            self.stages
                .telemetry
                .record(&request, destination.label(), &response);
        }
    }

    /// Answers what is not for an operation, and puts the limits and the audit around what is.
    async fn answer(
        &self,
        request: &Arc<RequestContext>,
        destination: Destination<'_>,
        body: Body,
    ) -> Result<Response> {
        let route = match (self.stages.cors.preflight(request), destination) {
            (_, Destination::Refused(error)) => return Err(error),
            (Some(answer), _) => return answer,
            (None, Destination::Missing(error)) => return Err(error),
            (None, Destination::Open(route)) => {
                return Box::pin(self.open_routes.answer(route, request, &self.stages)).await;
            }
            (None, Destination::Operation(route)) => route,
        };
        let head = RequestHead::of(Arc::clone(request))
            .ok_or_else(|| Error::internal("a route has no operation"))?;

        // Load is shed before the audit starts, since to refuse a request then must cost no write.
        self.stages.rate_limits.count_address(&head)?;
        let _slot = request.load.admit(request.started)?;
        let audit = AuditTrail::start(self.stages.audit.as_deref(), &head);
        // The block ends a handler that has timed out, and so its transaction, before the audit.
        let outcome = {
            let call = pin!(async {
                let outcome = self.call(&head, route, body, &audit).await;
                if guard::wants_second_try(&head, &outcome) {
                    return Box::pin(self.call(&head, route, Body::empty(), &audit)).await;
                }
                outcome
            });
            request.load.in_time(panics::catch(call)).await
        };
        audit.finish(outcome).await
    }

    /// The stages of an operation. An error from one is the answer, and the later ones don't run.
    async fn call(
        &self,
        request: &RequestHead,
        route: &Route,
        body: Body,
        audit: &AuditTrail<'_>,
    ) -> Result<Response> {
        let stages = &self.stages;
        let hooks = &route.hooks;
        let guard = Guard {
            request,
            authenticator: stages.authenticator.as_deref(),
            policies: &hooks.policies,
        };
        let encoder = ResponseEncoder::new(request, stages.checks_responses, &self.errors.shared);

        let admission = guard.admit().await;
        let within_rate = stages.rate_limits.count_caller(request);
        within_rate.inspect_err(|_| audit.discard())?;
        let admission = admission?;
        let mut input = decode::input(request, body, &hooks.checks).await?;
        request.context.load.confirm_slot()?;
        let admission = guard.renew_if_stale(admission).await?;
        audit.note_input(&input);
        let key = idempotency::key(request, route.idempotency_scope, &mut input).await?;
        let handler = pin!(async {
            let _recording = audit.record_writes();
            let privileges = admission.privileges;
            let versioning = etag::start(request);
            let outcome = handler::call(&hooks.handlers, request, privileges, input, encoder).await;
            match versioning {
                Some(own) => Box::pin(etag::finish(&request.context, &own, outcome)).await,
                None => outcome,
            }
        });
        idempotency::once(key, &*stages.idempotency, handler).await
    }
}
