//! The one error type: a message for the client, and a cause that only the log sees.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;

use poem::http::header::RETRY_AFTER;
use poem::http::{HeaderMap, HeaderName, HeaderValue, StatusCode};
use serde::Serialize;
use serde_json::Value;
use sestina_common::Message;
use sestina_table::{Fault, Problem};

use super::causes::chain;
use super::messages::{ENGLISH, Messages, detail};

/// What a handler returns.
pub type Result<T, E = Error> = std::result::Result<T, E>;

pub(crate) const VALIDATION_ERROR: &str = "VALIDATION_ERROR";

type Cause = Box<dyn std::error::Error + Send + Sync>;

/// A refused or failed request.
///
/// ```
/// # use sestina::Error;
/// let error = Error::not_found("BRAND_NOT_FOUND", "No brand has this id");
/// assert_eq!(error.status(), 404);
/// ```
#[derive(Debug)]
pub struct Error(pub(crate) Box<ErrorParts>);

#[derive(Debug)]
pub(crate) struct ErrorParts {
    pub status: StatusCode,
    pub code: Cow<'static, str>,
    pub message: Message,
    /// In the order of their fields' names.
    pub faults: Vec<FaultMessage>,
    pub description: Option<Message>,
    pub data: Option<Value>,
    pub credential: Option<CredentialFault>,
    pub headers: HeaderMap,
    pub own_body: Option<Value>,
    pub remote_body: Option<Value>,
    pub backtrace: Option<Backtrace>,
    cause: Option<Cause>,
}

/// One fault of a field, not yet translated.
#[derive(Debug)]
pub(crate) struct FaultMessage {
    pub field: String,
    pub keyword: &'static str,
    pub message: Message,
}

/// Why a request was answered with 401.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum CredentialFault {
    /// It has no credential of a kind that the operation takes.
    Missing,
    /// The authenticator refused its credential.
    Invalid,
    /// Its token was valid, and no longer is.
    Expired,
}

impl Error {
    /// An error with any status. `code` is the stable name that clients match on.
    ///
    /// A message that is plain text is translated by a catalog that has the code as a key.
    pub fn new(
        status: StatusCode,
        code: impl Into<Cow<'static, str>>,
        message: impl Into<Message>,
    ) -> Self {
        let code = code.into();
        Self(Box::new(ErrorParts {
            status,
            message: message.into().keyed(code.clone()),
            code,
            faults: Vec::new(),
            description: None,
            data: None,
            credential: None,
            backtrace: None,
            headers: HeaderMap::new(),
            own_body: None,
            remote_body: None,
            cause: None,
        }))
    }

    /// 400, for a broken business rule.
    pub fn bad_request(code: &'static str, message: impl Into<Message>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, code, message)
    }

    /// 400 `VALIDATION_ERROR`, with one entry in `details`.
    pub fn invalid_field(field: impl Into<String>, message: impl Into<Message>) -> Self {
        Self::validation([Fault::from(Problem::from(message.into())).under(&field.into())])
    }

    /// 401, for a credential that is missing, wrong or expired.
    pub fn unauthorized(code: &'static str, message: impl Into<Message>) -> Self {
        Self::new(StatusCode::UNAUTHORIZED, code, message)
    }

    /// 401 `UNAUTHORIZED`, for a token that does not hold.
    pub fn invalid_token() -> Self {
        Self::unauthorized("UNAUTHORIZED", Message::new("invalid-token"))
            .with_credential_fault(CredentialFault::Invalid)
    }

    /// 401 `TOKEN_EXPIRED`.
    pub fn expired_token() -> Self {
        Self::unauthorized("TOKEN_EXPIRED", Message::new("expired-token"))
            .with_credential_fault(CredentialFault::Expired)
    }

    /// 404, for the thing that the path names.
    pub fn not_found(code: &'static str, message: impl Into<Message>) -> Self {
        Self::new(StatusCode::NOT_FOUND, code, message)
    }

    /// 409, for a stale version or a thing in use.
    pub fn conflict(code: &'static str, message: impl Into<Message>) -> Self {
        Self::new(StatusCode::CONFLICT, code, message)
    }

    /// A 500. The cause goes to the log, and never to the client. With `RUST_BACKTRACE=1`, so does
    /// a backtrace from here.
    pub fn internal(cause: impl Into<Cause>) -> Self {
        let mut error = Self::new(
            StatusCode::INTERNAL_SERVER_ERROR,
            "INTERNAL_SERVER_ERROR",
            Message::new("internal-error"),
        );
        error.0.backtrace =
            Some(Backtrace::capture()).filter(|trace| trace.status() == BacktraceStatus::Captured);
        error.with_cause(cause)
    }

    /// 501, for a handler that isn't written yet.
    pub fn not_implemented() -> Self {
        Self::new(
            StatusCode::NOT_IMPLEMENTED,
            "NOT_IMPLEMENTED",
            Message::new("not-implemented"),
        )
    }

    /// 502, when something that the service depends on gives an answer that makes no sense. The
    /// cause goes only to the log.
    pub fn bad_gateway(cause: impl Into<Cause>) -> Self {
        Self::new(
            StatusCode::BAD_GATEWAY,
            "BAD_GATEWAY",
            Message::new("bad-gateway"),
        )
        .with_cause(cause)
    }

    /// 503, when something that the service depends on is down. The cause goes only to the log.
    pub fn unavailable(cause: impl Into<Cause>) -> Self {
        Self::new(
            StatusCode::SERVICE_UNAVAILABLE,
            "SERVICE_UNAVAILABLE",
            Message::new("unavailable"),
        )
        .with_cause(cause)
    }

    /// 504, when something that the service depends on does not answer in time. The cause goes only
    /// to the log.
    pub fn timed_out(cause: impl Into<Cause>) -> Self {
        Self::new(
            StatusCode::GATEWAY_TIMEOUT,
            "GATEWAY_TIMEOUT",
            Message::new("timed-out"),
        )
        .with_cause(cause)
    }

    /// Tells the client in how many seconds to try again.
    #[must_use]
    pub fn with_retry_after(self, seconds: u64) -> Self {
        self.with_header(RETRY_AFTER, seconds.into())
    }

    /// Adds a cause for the log.
    #[must_use]
    pub fn with_cause(mut self, cause: impl Into<Cause>) -> Self {
        self.0.cause = Some(cause.into());
        self
    }

    /// Adds more words for the client, which go into the body's `description`.
    #[must_use]
    pub fn with_description(mut self, description: impl Into<Message>) -> Self {
        self.0.description = Some(description.into());
        self
    }

    /// Adds a value for the client, which goes into the body's `data`.
    #[must_use]
    pub fn with_client_data(mut self, data: &impl Serialize) -> Self {
        match serde_json::to_value(data) {
            Ok(data) => self.0.data = Some(data).filter(|data| !data.is_null()),
            Err(error) => return Self::internal(error),
        }
        self
    }

    /// Adds a response header.
    #[must_use]
    pub fn with_header(mut self, name: HeaderName, value: HeaderValue) -> Self {
        self.0.headers.append(name, value);
        self
    }

    /// Sends this JSON in place of the usual error body, for a contract that declares its own.
    #[must_use]
    pub fn with_body(mut self, body: &impl Serialize) -> Self {
        match serde_json::to_value(body) {
            Ok(body) => self.0.own_body = Some(body),
            Err(error) => return Self::internal(error),
        }
        self
    }

    /// The HTTP status.
    pub fn status(&self) -> StatusCode {
        self.0.status
    }

    /// The stable name, such as `BRAND_NOT_FOUND`.
    pub fn code(&self) -> &str {
        &self.0.code
    }

    /// The seconds that its `Retry-After` asks for, also if that is a date.
    pub fn retry_after(&self) -> Option<u64> {
        let wait = super::headers::retry_after(&self.0.headers)?;
        Some(wait.as_secs() + u64::from(wait.subsec_nanos() > 0))
    }

    /// What went wrong: in English, or in the words of the service that it came from.
    /// [`Messages::explain`](crate::Messages::explain) uses the app's own catalogs too.
    pub fn message(&self) -> String {
        ENGLISH.in_default_language(&self.0.message)
    }

    /// What is wrong with each failing field.
    pub fn details(&self) -> BTreeMap<&str, String> {
        self.first_faults()
            .map(|fault| {
                (
                    fault.field.as_str(),
                    ENGLISH.in_default_language(&fault.message),
                )
            })
            .collect()
    }

    /// The JSON with which another service refused a call, for a contract that declares an error
    /// body of its own.
    pub fn remote_body(&self) -> Option<&Value> {
        self.0.remote_body.as_ref()
    }

    pub(crate) fn validation(faults: impl IntoIterator<Item = Fault>) -> Self {
        let mut error = Self::bad_request(VALIDATION_ERROR, Message::new("invalid-request"));
        for fault in faults {
            let field = if fault.path.0.is_empty() {
                "body".to_owned()
            } else {
                fault.path.to_string()
            };
            error.0.faults.push(FaultMessage {
                field,
                keyword: fault.problem.keyword(),
                message: detail(&fault, "body"),
            });
        }
        error
            .0
            .faults
            .sort_by(|one, other| one.field.cmp(&other.field));
        error
    }

    /// The first fault of each field.
    pub(crate) fn first_faults(&self) -> impl Iterator<Item = &FaultMessage> {
        let by_field = self
            .0
            .faults
            .chunk_by(|one, other| one.field == other.field);
        by_field.filter_map(<[_]>::first)
    }

    pub(crate) fn with_credential_fault(mut self, fault: CredentialFault) -> Self {
        self.0.credential.get_or_insert(fault);
        self
    }

    /// The cause and its sources on one line.
    pub(crate) fn cause_text(&self) -> Option<String> {
        self.0.cause.as_deref().map(|cause| chain(cause))
    }
}

impl Messages {
    /// An error's message in the default language, with its cause, for an operator and never for a
    /// client.
    pub fn explain(&self, error: &Error) -> String {
        let message = self
            .compile()
            .as_ref()
            .unwrap_or(&ENGLISH)
            .in_default_language(&error.0.message);
        error
            .cause_text()
            .into_iter()
            .fold(message, |message, cause| format!("{message}: {cause}"))
    }
}

/// For an error that has only a status: `NOT_FOUND` for 404.
pub(crate) fn code_of(status: StatusCode) -> String {
    status
        .canonical_reason()
        .unwrap_or("Error")
        .to_uppercase()
        .replace(' ', "_")
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.0.code, self.message())
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.cause.as_deref().map(|cause| cause as _)
    }
}
