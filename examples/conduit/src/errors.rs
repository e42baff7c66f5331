//! RealWorld's error body: `{"errors": {"title": ["can't be blank"]}}`.

use serde_json::{Map, json};
use sestina::{Error, ErrorFormat, ErrorReport, Messages, StatusCode};

/// The code of each of these errors is what it is about.
pub fn not_found(subject: &'static str) -> Error {
    Error::not_found(subject, "not found")
}

pub fn forbidden(subject: &'static str) -> Error {
    Error::new(StatusCode::FORBIDDEN, subject, "forbidden")
}

pub fn taken(subject: &'static str) -> Error {
    Error::conflict(subject, "has already been taken")
}

pub fn messages() -> Messages {
    Messages::new().add("en", include_str!("../en.ftl"))
}

pub struct BySubject;

impl ErrorFormat for BySubject {
    fn status(&self, error: &ErrorReport<'_>) -> StatusCode {
        match error.status {
            StatusCode::BAD_REQUEST => StatusCode::UNPROCESSABLE_ENTITY,
            other => other,
        }
    }

    fn body(&self, error: &ErrorReport<'_>) -> impl serde::Serialize {
        let mut errors = Map::new();
        for (path, message) in &error.details {
            let field = path.split_once('.').map_or(*path, |(_, field)| field);
            errors.insert(field.to_owned(), json!([message]));
        }
        if errors.is_empty() {
            let subject = match error.code {
                "UNAUTHORIZED" | "TOKEN_EXPIRED" => "token",
                "INVALID_CREDENTIALS" => "credentials",
                "PASSWORD_WEAK" => "password",
                other => other,
            };
            errors.insert(subject.to_lowercase(), json!([error.message]));
        }
        json!({"errors": errors})
    }
}
