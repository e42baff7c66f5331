//! A request as a server or the test kit hands it in.

use std::net::IpAddr;
use std::sync::Arc;

use poem::http::uri::Scheme;
use poem::http::{HeaderMap, Method, Uri};
use poem::web::{LocalAddr, RemoteAddr};
use poem::{Addr, Body, Request};
use tokio::time::Instant;

use super::late_record::LateRecord;
use crate::request::{Impersonation, RequestContext, RoutedOperation, request_id};
use crate::stages::Stages;
use crate::stages::telemetry::Telemetry;

pub(crate) struct IncomingRequest {
    pub method: Method,
    pub uri: Uri,
    pub headers: HeaderMap,
    /// The other end of the connection, which may be a proxy.
    pub peer: Option<IpAddr>,
    pub is_secure: bool,
    pub impersonation: Option<Impersonation>,
    pub late_record: Option<LateRecord>,
    pub body: Body,
}

impl IncomingRequest {
    pub(super) fn into_context(
        self,
        routed: Option<RoutedOperation>,
        stages: &Stages,
    ) -> (Arc<RequestContext>, Body) {
        let parent = Telemetry::parent_span(&self.headers);
        let context = RequestContext {
            id: request_id(&self.headers),
            started: Instant::now(),
            address: self
                .peer
                .map(|peer| stages.proxies.client(peer, &self.headers)),
            is_proxied: self.peer.is_some_and(|peer| stages.proxies.trusts(peer)),
            is_secure: self.is_secure,
            method: self.method,
            uri: self.uri,
            headers: self.headers,
            parent,
            trace: stages.telemetry.start_span(parent),
            load: stages.load.new_share(),
            routed,
            impersonation: self.impersonation,
            callers: Default::default(),
            recording: Default::default(),
            versioning: Default::default(),
            envelope_message: Default::default(),
        };
        (Arc::new(context), self.body)
    }

    /// Enough of a request to find its route again.
    pub(super) fn routed_as(request: &RequestContext) -> Self {
        Self {
            method: request.method.clone(),
            uri: request.uri.clone(),
            headers: request.headers.clone(),
            peer: None,
            is_secure: request.is_secure,
            impersonation: None,
            late_record: None,
            body: Body::empty(),
        }
    }

    pub(super) fn copy_without_body(&self) -> Self {
        Self {
            method: self.method.clone(),
            uri: self.uri.clone(),
            headers: self.headers.clone(),
            peer: self.peer,
            is_secure: self.is_secure,
            impersonation: None,
            late_record: None,
            body: Body::empty(),
        }
    }
}

impl From<Request> for IncomingRequest {
    fn from(request: Request) -> Self {
        let peer = request
            .remote_addr()
            .as_socket_addr()
            .map(|address| address.ip());
        let is_secure = *request.scheme() == Scheme::HTTPS;
        let (mut parts, body) = request.into_parts();
        let impersonation = parts.extensions.remove();
        Self {
            method: parts.method,
            uri: parts.uri,
            headers: parts.headers,
            peer,
            is_secure,
            impersonation,
            late_record: parts.extensions.remove(),
            body,
        }
    }
}

impl From<IncomingRequest> for Request {
    fn from(incoming: IncomingRequest) -> Self {
        let (mut parts, ()) = poem::http::Request::new(()).into_parts();
        parts.method = incoming.method;
        parts.uri = incoming.uri;
        parts.headers = incoming.headers;
        if let Some(impersonation) = incoming.impersonation {
            parts.extensions.insert(impersonation);
        }
        if let Some(late_record) = incoming.late_record {
            parts.extensions.insert(late_record);
        }
        let peer = incoming
            .peer
            .map(|address| RemoteAddr(Addr::SocketAddr((address, 0).into())))
            .unwrap_or_default();
        let scheme = if incoming.is_secure {
            Scheme::HTTPS
        } else {
            Scheme::HTTP
        };
        Self::from_parts(
            (parts, LocalAddr::default(), peer, scheme).into(),
            incoming.body,
        )
    }
}
