use poem::Response;
use poem::http::StatusCode;

use super::error::Error;

/// Why a request was refused, kept on its response for the log, the audit trail and the test kit.
#[derive(Clone)]
pub(crate) struct Refusal {
    /// The error's own, whatever the app's format has sent it with.
    pub status: StatusCode,
    pub code: String,
    pub cause: Option<String>,
    pub backtrace: Option<String>,
}

impl Refusal {
    pub fn attach(error: &Error, response: &mut Response) {
        response.extensions_mut().insert(Self {
            code: error.code().to_owned(),
            status: error.status(),
            cause: error.cause_text(),
            backtrace: error.0.backtrace.as_ref().map(ToString::to_string),
        });
    }
}
