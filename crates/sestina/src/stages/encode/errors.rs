//! The body of an error, in the app's format and the request's language.

use std::collections::BTreeMap;

use chrono::{DateTime, SecondsFormat, Utc};
use poem::Response;
use poem::http::header::{CONTENT_LANGUAGE, VARY};
use poem::http::{HeaderValue, StatusCode};
use serde::Serialize;
use serde_json::Value;

use crate::base::messages::Catalog;
use crate::base::{Error, Refusal};
use crate::request::RequestContext;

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
            request_id: error.request_id,
        }
    }
}

pub(crate) trait DynErrorFormat: Send + Sync {
    fn write(&self, error: &ErrorReport<'_>) -> serde_json::Result<(&'static str, Vec<u8>)>;
}

impl<F: ErrorFormat> DynErrorFormat for F {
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

pub(crate) struct ErrorEncoder {
    pub catalog: Catalog,
    pub format: Box<dyn DynErrorFormat>,
}

impl ErrorEncoder {
    pub fn response(&self, request: &RequestContext, error: Error) -> Response {
        let parts = &*error.0;
        let reader = self.catalog.reader(&request.headers);
        let (message, language) = reader.translate(&parts.message);
        let details = parts.details.iter().take(request.limits().errors);
        let report = ErrorReport {
            status: parts.status,
            code: &parts.code,
            message,
            details: details
                .map(|(field, message)| (field.as_str(), reader.text(message)))
                .collect(),
            time: Utc::now(),
            method: request.method.as_str(),
            path: request.uri.path(),
            request_id: request.id(),
            operation_id: request.operation_id(),
        };

        let (media_type, body) = self
            .format
            .write(&report)
            .or_else(|_| Standard.write(&report))
            .unwrap_or_default();
        let mut response = Response::builder()
            .status(parts.status)
            .content_type(media_type)
            .body(body);
        if let Ok(language) = HeaderValue::from_str(language) {
            response.headers_mut().insert(CONTENT_LANGUAGE, language);
        }
        response
            .headers_mut()
            .insert(VARY, self.catalog.header.clone().into());
        Refusal::attach(&error, &mut response);
        response.headers_mut().extend(error.0.headers);
        response
    }
}
