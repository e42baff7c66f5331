//! A request without its body.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::ops::{Deref, Range};
use std::sync::{Arc, OnceLock};

use poem::http::{HeaderMap, HeaderName, HeaderValue, Method, Uri};
use serde::de::DeserializeOwned;
use sestina_common::Trace;
use sestina_table::{Location, Operation, Schemas, Scheme};
use uuid::Uuid;

use crate::error::{Error, Result};
use crate::limits::{Limits, Ticket};
use crate::{Caller, decode};

pub(crate) const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const MOST_REQUEST_ID_BYTES: usize = 128;

/// What an authenticator, a policy or a custom check may know of a request.
#[derive(Clone)]
pub struct RequestHead(pub(crate) Arc<Head>);

tokio::task_local! {
    pub(crate) static CURRENT: RequestHead;
}

/// What is known of a request before it is routed.
pub(crate) struct Arrival {
    pub id: HeaderValue,
    pub method: Method,
    pub uri: Uri,
    pub headers: HeaderMap,
    pub address: Option<IpAddr>,
    pub operation_id: Option<&'static str>,
    /// The caller's span.
    #[cfg_attr(not(any(feature = "client", feature = "otlp")), expect(dead_code))]
    pub parent: Option<Trace>,
    pub trace: Trace,
    pub ticket: Ticket,
}

pub(crate) struct Head {
    pub arrival: Arc<Arrival>,
    /// Where each of its parameters is in the path.
    pub captures: Vec<Range<usize>>,
    /// Set once the guard has admitted someone.
    pub caller: OnceLock<Caller>,
    /// Set once a credential holds, even if its caller is then refused.
    pub identified: OnceLock<Caller>,
    pub operation: &'static Operation,
    pub schemas: &'static Schemas,
    pub schemes: &'static BTreeMap<String, Scheme>,
}

impl Arrival {
    pub fn trace_id(&self) -> String {
        format!("{:032x}", self.trace.id)
    }

    pub fn limits(&self) -> &Limits {
        self.ticket.limits()
    }

    pub fn id(&self) -> &str {
        self.id.to_str().unwrap_or_default()
    }
}

impl Head {
    /// A path parameter, still percent-encoded.
    pub fn capture(&self, index: usize) -> Option<&str> {
        self.uri.path().get(self.captures.get(index)?.clone())
    }
}

impl Deref for Head {
    type Target = Arrival;

    fn deref(&self) -> &Arrival {
        &self.arrival
    }
}

impl RequestHead {
    /// The request whose handler the current task runs. A task that the handler spawns has none.
    pub fn current() -> Option<Self> {
        CURRENT.try_with(Self::clone).ok()
    }

    /// The same request, with nothing known of its caller.
    pub(crate) fn unadmitted(&self) -> Self {
        let (arrival, captures) = (Arc::clone(&self.0.arrival), self.0.captures.clone());
        Self(Arc::new(Head {
            arrival,
            captures,
            caller: OnceLock::new(),
            identified: OnceLock::new(),
            ..*self.0
        }))
    }

    /// The client's address: the connection's, or what a proxy in `TRUSTED_PROXIES` forwards.
    pub fn address(&self) -> Option<IpAddr> {
        self.0.address
    }

    /// The id that the response and each log line carry.
    pub fn request_id(&self) -> &str {
        self.0.id()
    }

    /// The id of the W3C trace that the request is part of, as 32 hexadecimal digits.
    pub fn trace_id(&self) -> String {
        self.0.trace_id()
    }

    /// The `operationId` of the operation being called.
    pub fn operation_id(&self) -> &str {
        &self.0.operation.id
    }

    /// Who was admitted. `None` for an anonymous caller, and while access is still being decided.
    pub fn caller(&self) -> Option<&Caller> {
        self.0.caller.get()
    }

    /// The request's method.
    pub fn method(&self) -> &Method {
        &self.0.method
    }

    /// The path as it was sent, with its context path and without its query.
    pub fn path(&self) -> &str {
        self.0.uri.path()
    }

    /// A header's first value, if it is text.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.0.headers.get(name)?.to_str().ok()
    }

    /// A path parameter, validated and typed as the handler would get it.
    ///
    /// # Errors
    /// 400 if its value is invalid, and 500 if the operation has no such parameter.
    pub fn path_parameter<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        self.parameter(Location::Path, name)
    }

    /// A query parameter, with the errors of [`path_parameter`](Self::path_parameter).
    /// Take an `Option` of one that may be absent.
    pub fn query_parameter<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        self.parameter(Location::Query, name)
    }

    fn parameter<T: DeserializeOwned>(&self, location: Location, name: &str) -> Result<T> {
        let parameters = &self.0.operation.parameters;
        let index = parameters
            .iter()
            .position(|found| found.location == location && found.field.name == name);
        let missing = || {
            Error::internal(format!(
                "`{}` has no {location:?} parameter `{name}`",
                self.operation_id()
            ))
        };
        let index = index.ok_or_else(missing)?;
        let value = decode::Sources::new(&self.0)?
            .parameter(index)?
            .map_err(Error::validation)?;
        decode::typed(value.unwrap_or_default(), Some(name))
    }
}

/// The caller's id if it is safe to echo and to log, and otherwise a new one.
pub(crate) fn request_id(headers: &HeaderMap) -> HeaderValue {
    let is_safe = |id: &&HeaderValue| {
        (1..=MOST_REQUEST_ID_BYTES).contains(&id.len())
            && id
                .as_bytes()
                .iter()
                .all(|byte| byte.is_ascii_alphanumeric() || b"-_.:=+/".contains(byte))
    };
    headers
        .get(REQUEST_ID)
        .filter(is_safe)
        .cloned()
        .unwrap_or_else(|| {
            let mut buffer = Uuid::encode_buffer();
            HeaderValue::from_str(Uuid::now_v7().hyphenated().encode_lower(&mut buffer))
                .expect("a UUID is plain ASCII")
        })
}
