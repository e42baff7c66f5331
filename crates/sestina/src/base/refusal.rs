use poem::Response;

use super::error::Error;

/// Why a request was refused, kept on its response for the log, the audit trail and the test kit.
#[derive(Clone)]
pub(crate) struct Refusal {
    pub code: String,
    pub cause: Option<String>,
}

impl Refusal {
    pub fn attach(error: &Error, response: &mut Response) {
        response.extensions_mut().insert(Self {
            code: error.code().to_owned(),
            cause: error.cause_text(),
        });
    }
}
