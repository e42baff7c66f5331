//! Where a request goes.

use std::sync::Arc;

use poem::http::header::ALLOW;
use poem::http::{HeaderValue, StatusCode};
use sestina_common::Message;
use sestina_table::Operation;

use super::incoming::IncomingRequest;
use super::open_routes::OpenRoute;
use crate::base::{Contract, Error};
use crate::request::RoutedOperation;
use crate::stages::hooks::Hooks;
use crate::stages::idempotency;
use crate::stages::router::{Match, Router};
use crate::stages::telemetry::{Label, RouteMetrics};

pub(crate) struct Routes(pub Router<Target>);

pub(crate) enum Target {
    Operation(Route),
    Open(OpenRoute),
}

/// A contract's operation, as it is mounted.
pub(crate) struct Route {
    pub operation: &'static Operation,
    contract: &'static Contract,
    mount: &'static str,
    pub(super) hooks: Arc<Hooks>,
    /// Its context path, if it takes an `Idempotency-Key`.
    pub(super) idempotency_scope: Option<&'static str>,
    metrics: RouteMetrics,
}

pub(super) enum Destination<'r> {
    Operation(&'r Route),
    Open(OpenRoute),
    /// A 404 or a 405.
    Missing(Error),
    /// The app's middleware has refused it already.
    Refused(Error),
}

impl Route {
    pub fn new(
        context: &'static str,
        operation: &'static Operation,
        contract: &'static Contract,
        hooks: Arc<Hooks>,
    ) -> Self {
        Self {
            operation,
            contract,
            mount: context,
            hooks,
            idempotency_scope: idempotency::takes_key(operation).then_some(context),
            metrics: RouteMetrics::new(context, &operation.id),
        }
    }
}

impl Routes {
    /// Also returns what the request's context keeps of its operation.
    pub(super) fn find(
        &self,
        request: &IncomingRequest,
    ) -> (Destination<'_>, Option<RoutedOperation>) {
        let query = request.uri.query().unwrap_or_default();
        match self.0.find(
            request.method.as_str(),
            request.uri.path(),
            query,
            &request.headers,
        ) {
            Match::Found(Target::Operation(route), captures) => {
                let routed = RoutedOperation {
                    operation: route.operation,
                    contract: route.contract,
                    mount: route.mount,
                    captures,
                };
                (Destination::Operation(route), Some(routed))
            }
            Match::Found(Target::Open(route), _) => (Destination::Open(*route), None),
            Match::WrongMethod(allowed) => (
                Destination::Missing(method_not_allowed(&Vec::from_iter(allowed).join(", "))),
                None,
            ),
            Match::NotFound => (
                Destination::Missing(Error::not_found("NOT_FOUND", Message::new("no-route"))),
                None,
            ),
        }
    }
}

impl<'r> Destination<'r> {
    pub fn label(&self) -> Label<'r> {
        match self {
            Self::Operation(route) => Label::Operation(&route.metrics),
            Self::Open(route) if route.is_probe() => Label::Probe,
            Self::Open(_) | Self::Missing(_) | Self::Refused(_) => Label::Other,
        }
    }

    pub fn refuse_with(&mut self, refusal: Option<Error>) {
        if let Some(error) = refusal {
            *self = Self::Refused(error);
        }
    }
}

fn method_not_allowed(allowed: &str) -> Error {
    let message = Message::new("wrong-method").with("methods", allowed);
    let error = Error::new(
        StatusCode::METHOD_NOT_ALLOWED,
        "METHOD_NOT_ALLOWED",
        message,
    );
    HeaderValue::from_str(allowed)
        .map_or_else(Error::internal, |allowed| error.with_header(ALLOW, allowed))
}
