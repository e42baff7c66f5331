//! The formats in which an error can be written.

use std::collections::BTreeMap;
use std::panic::AssertUnwindSafe;

use chrono::{DateTime, SecondsFormat, Utc};
use poem::http::StatusCode;
use serde::Serialize;
use serde_json::Value;
use sestina_common::Message;

use crate::base::CredentialFault;
use crate::base::messages::Translator;

/// Writes the body of every error. Pass one to [`App::error_format`](crate::App::error_format).
///
/// ```
/// use serde_json::json;
/// use sestina::{ErrorFormat, ErrorReport};
///
/// struct Ours;
///
/// impl ErrorFormat for Ours {
///     fn body(&self, error: &ErrorReport<'_>) -> impl serde::Serialize {
///         json!({"code": error.code, "message": error.message, "description": error.path, "data": error.details})
///     }
/// }
/// ```
pub trait ErrorFormat: Send + Sync + 'static {
    /// The body's media type, which is some kind of JSON.
    const MEDIA_TYPE: &'static str = "application/json";

    /// The body.
    fn body(&self, error: &ErrorReport<'_>) -> impl Serialize;

    /// The status to send. [`body`](Self::body) then sees it in the report, unless it is below 400.
    /// Sestina's own routes, such as `/health/ready`, keep theirs.
    fn status(&self, error: &ErrorReport<'_>) -> StatusCode {
        error.status
    }
}

/// An error as a client may see it, already translated.
#[derive(Debug)]
#[non_exhaustive]
pub struct ErrorReport<'a> {
    /// The HTTP status.
    pub status: StatusCode,
    /// The stable name, such as `BRAND_NOT_FOUND`.
    pub code: &'a str,
    /// What went wrong.
    pub message: String,
    /// What is wrong with each failing field. It is empty unless this is a validation error.
    pub details: BTreeMap<&'a str, String>,
    /// The same with every fault of each field, and the keyword that failed.
    pub faults: Vec<FieldFault<'a>>,
    /// What was given to [`Error::with_description`](crate::Error::with_description).
    pub description: Option<String>,
    /// What was given to [`Error::with_client_data`](crate::Error::with_client_data).
    pub data: Option<&'a Value>,
    /// What is wrong with the credential, if that is why the request was refused.
    pub credential: Option<CredentialFault>,
    /// The app's name.
    pub service: &'a str,
    /// When the request was refused.
    pub time: DateTime<Utc>,
    /// The request's method.
    pub method: &'a str,
    /// The request's path.
    pub path: &'a str,
    /// The id under which the request is logged.
    pub request_id: &'a str,
    /// The `operationId` of the operation that the request was for, if it has a route.
    pub operation_id: Option<&'a str>,
    /// It is only read. The wrapper keeps the report unwind-safe, as the first release's was.
    pub(crate) translator: AssertUnwindSafe<&'a Translator<'a>>,
}

impl ErrorReport<'_> {
    /// A message of the app's catalogs, in the request's language.
    pub fn translate(&self, message: &Message) -> String {
        self.translator.text(message)
    }
}

/// One thing that is wrong with a field or a parameter.
#[derive(Debug)]
#[non_exhaustive]
pub struct FieldFault<'a> {
    /// Such as `lines[0].qty`. A fault of the whole body has `body`.
    pub field: &'a str,
    /// The JSON Schema keyword, such as `required` or `maxLength`. A fault that has none has
    /// `syntax`, `range` (of the Rust type), `notBlank` or `custom`.
    pub keyword: &'a str,
    /// What is wrong.
    pub message: String,
}

/// RFC 9457's `application/problem+json`, with `code`, `errors` and `requestId` as extensions.
#[derive(Debug, Clone, Copy, Default)]
pub struct ProblemJson;

pub(crate) struct Standard;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct StandardBody<'a> {
    status: u16,
    error: &'a str,
    message: &'a str,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    details: &'a BTreeMap<&'a str, String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    description: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    data: Option<&'a Value>,
    timestamp: String,
    method: &'a str,
    path: &'a str,
    request_id: &'a str,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ProblemBody<'a> {
    r#type: &'a str,
    title: &'a str,
    status: u16,
    detail: &'a str,
    instance: &'a str,
    code: &'a str,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    errors: &'a BTreeMap<&'a str, String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    description: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    data: Option<&'a Value>,
    request_id: &'a str,
}

impl ErrorFormat for Standard {
    fn body(&self, error: &ErrorReport<'_>) -> impl Serialize {
        let ErrorReport {
            status,
            code,
            message,
            details,
            time,
            method,
            path,
            request_id,
            ..
        } = error;
        let timestamp = time.to_rfc3339_opts(SecondsFormat::Millis, true);
        StandardBody {
            status: status.as_u16(),
            error: code,
            message,
            details,
            description: error.description.as_deref(),
            data: error.data,
            timestamp,
            method,
            path,
            request_id,
        }
    }
}

impl ErrorFormat for ProblemJson {
    const MEDIA_TYPE: &'static str = "application/problem+json";

    fn body(&self, error: &ErrorReport<'_>) -> impl Serialize {
        ProblemBody {
            r#type: "about:blank",
            title: error.status.canonical_reason().unwrap_or(error.code),
            status: error.status.as_u16(),
            detail: &error.message,
            instance: error.path,
            code: error.code,
            errors: &error.details,
            description: error.description.as_deref(),
            data: error.data,
            request_id: error.request_id,
        }
    }
}

pub(crate) trait DynErrorFormat: Send + Sync {
    fn status_of(&self, error: &ErrorReport<'_>) -> StatusCode {
        error.status
    }

    fn write(&self, error: &ErrorReport<'_>) -> serde_json::Result<(&'static str, Vec<u8>)>;
}

impl<F: ErrorFormat> DynErrorFormat for F {
    fn status_of(&self, error: &ErrorReport<'_>) -> StatusCode {
        self.status(error)
    }

    fn write(&self, error: &ErrorReport<'_>) -> serde_json::Result<(&'static str, Vec<u8>)> {
        Ok((F::MEDIA_TYPE, serde_json::to_vec(&self.body(error))?))
    }
}

/// Given an error and its standard body, gives the media type and body to send instead, if there
/// are any.
pub(crate) struct Rewriting<F>(pub F);

impl<F> DynErrorFormat for Rewriting<F>
where
    F: Fn(&ErrorReport<'_>, &Value) -> Option<(&'static str, Value)> + Send + Sync,
{
    fn write(&self, error: &ErrorReport<'_>) -> serde_json::Result<(&'static str, Vec<u8>)> {
        match self.0(error, &serde_json::to_value(Standard.body(error))?) {
            Some((media_type, body)) => Ok((media_type, serde_json::to_vec(&body)?)),
            None => Standard.write(error),
        }
    }
}
