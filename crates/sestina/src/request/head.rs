//! A request without its body.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::sync::Arc;

use poem::http::Method;
use sestina_table::{Operation, Schemas, Scheme};

use super::caller::Caller;
use super::context::RequestContext;

/// What an authenticator, a policy, a custom check or a handler may know of a request.
///
/// ```
/// use sestina::RequestHead;
///
/// /// The client's address, wherever in a request this is called.
/// fn client_address() -> Option<std::net::IpAddr> {
///     RequestHead::current()?.address()
/// }
///
/// assert_eq!(client_address(), None, "no request is being served");
/// ```
#[derive(Clone)]
pub struct RequestHead {
    pub(crate) context: Arc<RequestContext>,
    pub(crate) operation: &'static Operation,
    pub(crate) schemas: &'static Schemas,
    pub(crate) schemes: &'static BTreeMap<String, Scheme>,
}

impl RequestHead {
    /// The request that the current task serves: in an authenticator, a policy, a custom check or a
    /// handler. A task that one of those spawns has none.
    pub fn current() -> Option<Self> {
        Self::of(RequestContext::current()?)
    }

    /// `None` if the request is for no contract's operation.
    pub(crate) fn of(context: Arc<RequestContext>) -> Option<Self> {
        let routed = context.routed.as_ref()?;
        Some(Self {
            operation: routed.operation,
            schemas: routed.contract.schemas(),
            schemes: &routed.contract.table().schemes,
            context,
        })
    }

    /// The client's address: the connection's, or what a proxy in `TRUSTED_PROXIES` forwards.
    pub fn address(&self) -> Option<IpAddr> {
        self.context.address
    }

    /// The id that the response and each log line carry.
    pub fn request_id(&self) -> &str {
        self.context.id()
    }

    /// The id of the W3C trace that the request is part of, as 32 hexadecimal digits.
    pub fn trace_id(&self) -> String {
        self.context.trace_id()
    }

    /// The `operationId` of the operation being called.
    pub fn operation_id(&self) -> &str {
        &self.operation.id
    }

    /// Who was admitted. `None` for an anonymous caller, and while access is still being decided.
    pub fn caller(&self) -> Option<&Caller> {
        self.context.callers.admitted()
    }

    /// The request's method.
    pub fn method(&self) -> &Method {
        &self.context.method
    }

    /// The path as it was sent, with its context path and without its query.
    pub fn path(&self) -> &str {
        self.context.uri.path()
    }

    /// A header's first value, if it is text.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.context.headers.get(name)?.to_str().ok()
    }

    /// Only a read may get its caller from a cache, since it can be run again if that caller holds
    /// too little.
    #[doc(hidden)]
    pub fn takes_cached_caller(&self) -> bool {
        matches!(*self.method(), Method::GET | Method::HEAD)
            && self.operation.body.is_none()
            && !self.context.callers.is_asked_again()
    }

    #[doc(hidden)]
    pub fn note_cached_caller(&self) {
        self.context.callers.note_from_cache();
    }
}
