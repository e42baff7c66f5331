//! Between poem's errors and ours.

use poem::Response;
use poem::error::ResponseError;
use poem::http::StatusCode;
use poem_openapi::error::{ParseParamError, ParsePathError, ParseRequestPayloadError};

use super::error::{Error, Result, code_of};

/// Lets `?` turn it into a `poem::Error`, from which the pipeline takes it back.
impl ResponseError for Error {
    fn status(&self) -> StatusCode {
        Self::status(self)
    }
}

/// A response that the service declares for an error stays as it is.
pub(crate) fn translated(error: poem::Error, template: &str) -> Result<Response> {
    let error = match error.downcast::<Error>() {
        Ok(own) => return Err(own),
        Err(error) if error.is_from_response() => return Ok(error.into_response()),
        Err(error) => error,
    };
    if let Some(ParsePathError { name, reason }) = error.downcast_ref() {
        // poem-openapi calls them by their positions.
        let position = name
            .strip_prefix("param")
            .and_then(|number| number.parse().ok());
        let written =
            position.and_then(|at| template.split('{').skip(1).nth(at)?.split('}').next());
        return Err(Error::invalid_field(
            written.unwrap_or(name),
            reason.clone(),
        ));
    }
    Err(
        match (
            error.downcast_ref::<ParseParamError>(),
            error.downcast_ref::<ParseRequestPayloadError>(),
        ) {
            (Some(parameter), _) => Error::invalid_field(parameter.name, parameter.reason.clone()),
            (_, Some(body)) => Error::invalid_field("body", body.reason.clone()),
            _ if error.status() == StatusCode::INTERNAL_SERVER_ERROR => {
                Error::internal(error.to_string())
            }
            _ if error.status().is_server_error() => {
                let reason = error
                    .status()
                    .canonical_reason()
                    .unwrap_or_default()
                    .to_owned();
                Error::new(error.status(), code_of(error.status()), reason)
                    .with_cause(error.to_string())
            }
            _ => Error::new(error.status(), code_of(error.status()), error.to_string()),
        },
    )
}
