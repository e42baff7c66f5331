//! The one shape of an error's body.

use chrono::{SecondsFormat, Utc};
use poem::Response;
use serde::Serialize;

use super::json_response;
use crate::Error;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ErrorBody<'a> {
    status: u16,
    error: &'a str,
    message: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    details: Option<&'a std::collections::BTreeMap<String, String>>,
    timestamp: String,
    method: &'a str,
    path: &'a str,
    request_id: &'a str,
}

/// Why a request was refused, kept on its response for the log and the test kit.
#[derive(Clone)]
pub(crate) struct Refusal {
    pub code: String,
    pub cause: Option<String>,
}

impl Refusal {
    pub fn attach(error: &Error, response: &mut Response) {
        response.extensions_mut().insert(Self { code: error.code().to_owned(), cause: error.cause_text() });
    }
}

pub(crate) fn error_response(error: Error, method: &str, path: &str, request_id: &str) -> Response {
    let parts = &*error.0;
    let body = ErrorBody {
        status: parts.status.as_u16(),
        error: &parts.code,
        message: &parts.message,
        details: Some(&parts.details).filter(|details| !details.is_empty()),
        timestamp: Utc::now().to_rfc3339_opts(SecondsFormat::Millis, true),
        method,
        path,
        request_id,
    };
    let mut response = json_response(parts.status, &body);
    Refusal::attach(&error, &mut response);
    response.headers_mut().extend(error.0.headers);
    response
}
