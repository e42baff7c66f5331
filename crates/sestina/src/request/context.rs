//! The one context of a request. It is the task's from the moment that the request is routed until
//! it is answered.

use std::net::IpAddr;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use poem::http::{HeaderMap, HeaderValue, Method, Uri};
use sestina_common::{Message, Recording, TaskContext, Trace, Versioning};
use sestina_table::Operation;
use tokio::time::Instant;
use uuid::Uuid;

use super::caller::Caller;
use super::limits::{Limits, LoadShare};
use crate::base::Contract;
use crate::base::headers::REQUEST_ID;

const MOST_REQUEST_ID_BYTES: usize = 128;

pub(crate) struct RequestContext {
    pub id: HeaderValue,
    pub started: Instant,
    pub method: Method,
    pub uri: Uri,
    pub headers: HeaderMap,
    /// The client's, behind any proxies that are trusted.
    pub address: Option<IpAddr>,
    /// The other end of the connection is a trusted proxy.
    pub is_proxied: bool,
    /// It came to this server over TLS.
    pub is_secure: bool,
    /// The caller's span.
    #[cfg_attr(not(any(feature = "client", feature = "otlp")), expect(dead_code))]
    pub parent: Option<Trace>,
    pub trace: Trace,
    pub load: LoadShare,
    /// `None` if the request is for no contract's operation.
    pub routed: Option<RoutedOperation>,
    pub impersonation: Option<Impersonation>,
    pub callers: Callers,
    /// Set while the handler of an audited request runs. What the guard or a check writes is not
    /// its doing.
    pub recording: Mutex<Option<Arc<Recording>>>,
    /// Set once the handler of an `x-etag` operation runs.
    pub versioning: OnceLock<Arc<Versioning>>,
    /// What the handler has given [`set_envelope_message`](crate::set_envelope_message).
    pub envelope_message: Mutex<Option<Box<Message>>>,
}

pub(crate) struct RoutedOperation {
    pub operation: &'static Operation,
    pub contract: &'static Contract,
    /// The context path under which the contract is mounted.
    pub mount: &'static str,
    /// Where each of its parameters is in the path.
    pub captures: Vec<Range<usize>>,
}

/// Set by the test kit in place of credentials. It is a request extension, which no client can
/// send.
#[derive(Clone)]
pub(crate) struct Impersonation {
    pub caller: Caller,
    pub met_policies: Vec<String>,
}

/// Who is calling. The guard may decide that twice, and a reference to its first answer may still
/// be held.
#[derive(Default)]
pub(crate) struct Callers {
    /// Set once a credential holds, even if its caller is then refused.
    pub identified: OnceLock<Caller>,
    admitted: [OnceLock<Caller>; 2],
    is_asked_again: AtomicBool,
    /// The authenticator answered from a cache, which may not know of a grant yet.
    is_from_cache: AtomicBool,
}

impl Callers {
    /// `None` for an anonymous caller, and while access is still being decided.
    pub fn admitted(&self) -> Option<&Caller> {
        self.latest().get()
    }

    pub fn admit(&self, caller: Caller) {
        self.latest().get_or_init(|| caller);
    }

    /// Makes access undecided again.
    pub fn ask_again(&self) {
        self.is_from_cache.store(false, Ordering::Release);
        self.is_asked_again.store(true, Ordering::Release);
    }

    pub fn is_asked_again(&self) -> bool {
        self.is_asked_again.load(Ordering::Acquire)
    }

    pub fn note_from_cache(&self) {
        self.is_from_cache.store(true, Ordering::Release);
    }

    pub fn is_from_cache(&self) -> bool {
        self.is_from_cache.load(Ordering::Acquire)
    }

    /// Whoever the request first came from, admitted or not.
    pub fn first_known(&self) -> Option<&Caller> {
        self.admitted[0].get().or(self.identified.get())
    }

    fn latest(&self) -> &OnceLock<Caller> {
        &self.admitted[usize::from(self.is_asked_again())]
    }
}

impl RequestContext {
    /// That of the request which the current task serves.
    pub fn current() -> Option<Arc<Self>> {
        sestina_common::current_context()
    }

    /// Makes it the current one while the work runs.
    pub fn around<F: Future>(
        self: &Arc<Self>,
        work: F,
    ) -> impl Future<Output = F::Output> + use<F> {
        sestina_common::with_context(Arc::<Self>::clone(self), work)
    }

    pub fn id(&self) -> &str {
        self.id.to_str().unwrap_or_default()
    }

    pub fn trace_id(&self) -> String {
        format!("{:032x}", self.trace.id)
    }

    pub fn operation_id(&self) -> Option<&'static str> {
        self.routed
            .as_ref()
            .map(|routed| routed.operation.id.as_str())
    }

    pub fn limits(&self) -> &Limits {
        self.load.limits()
    }

    /// A path parameter, still percent-encoded.
    pub fn capture(&self, index: usize) -> Option<&str> {
        let place = self.routed.as_ref()?.captures.get(index)?;
        self.uri.path().get(place.clone())
    }

    pub fn take_envelope_message(&self) -> Option<Box<Message>> {
        self.envelope_message
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take()
    }

    pub fn set_recording(&self, recording: Option<Arc<Recording>>) {
        *self
            .recording
            .lock()
            .unwrap_or_else(PoisonError::into_inner) = recording;
    }
}

impl TaskContext for RequestContext {
    fn trace(&self) -> Trace {
        self.trace
    }

    fn recording(&self) -> Option<Arc<Recording>> {
        self.recording
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    fn versioning(&self) -> Option<Arc<Versioning>> {
        self.versioning.get().cloned()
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
