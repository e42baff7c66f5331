//! What the Spring service's `ErrorAdvice` does.

use serde::Serialize;
use sestina::{
    CredentialFault, ErrorCode, ErrorFormat, ErrorReport, FieldFault, Message, Messages,
    StatusCode, StoreError,
};

use crate::api::market::{ApiError, Violation};

/// The keywords whose faults Jackson or Spring's converters find, before Bean Validation runs.
const UNREADABLE: [&str; 5] = ["syntax", "type", "enum", "format", "range"];

#[derive(Debug, ErrorCode)]
pub enum MarketError {
    #[code(404, "NO_PRODUCT", key = "product.missing")]
    NoProduct { id: i64 },
    #[code(409, "NO_CATEGORY", key = "category.missing")]
    NoCategory { id: i64 },
    #[code(409, "SKU_TAKEN", key = "product.sku.taken")]
    SkuTaken { sku: String },
    #[code(409, "STALE", key = "product.stale", store = StaleVersion)]
    Stale,
    #[code(from)]
    Store(StoreError),
}

pub fn messages() -> Messages {
    let bean_validation = "
required = must not be null
minimum = must be greater than or equal to { $bound }";
    Messages::new()
        .add("en", bean_validation)
        .add_properties("en", include_bytes!("../../messages/messages.properties"))
        .add_properties(
            "de",
            include_bytes!("../../messages/messages_de.properties"),
        )
}

pub struct Advice;

impl ErrorFormat for Advice {
    fn status(&self, error: &ErrorReport<'_>) -> StatusCode {
        if error.faults.is_empty() || error.faults.iter().any(is_unreadable) {
            error.status
        } else {
            StatusCode::UNPROCESSABLE_ENTITY
        }
    }

    fn body(&self, error: &ErrorReport<'_>) -> impl Serialize {
        let (code, key) = match (error.status.as_u16(), error.code) {
            (400, _) => ("MALFORMED", Some("error.malformed")),
            (422, _) => ("INVALID", Some("error.validation")),
            (401, _) if error.credential == Some(CredentialFault::Missing) => {
                ("NO_TOKEN", Some("error.token.missing"))
            }
            (401, _) => ("BAD_TOKEN", Some("error.token.invalid")),
            (403, code) => (code, Some("error.forbidden")),
            (404, code @ "NOT_FOUND") => (code, Some("error.route")),
            (405, code) => (code, Some("error.method")),
            (415, code) => (code, Some("error.media")),
            (_, code) => (code, None),
        };

        let faults = error.faults.iter().filter(|_| code == "INVALID");
        let mut errors: Vec<Violation> = faults.map(violation).collect();
        errors.sort_by(|left, right| left.field.cmp(&right.field));
        ApiError {
            timestamp: error.time.into(),
            status: error.status.as_u16().into(),
            code: code.to_owned(),
            message: key.map_or(error.message.clone(), |key| {
                error.translate(&Message::new(key))
            }),
            path: error.path.to_owned(),
            errors,
        }
    }
}

fn is_unreadable(fault: &FieldFault<'_>) -> bool {
    UNREADABLE.contains(&fault.keyword) || ["sort", "body"].contains(&fault.field)
}

fn violation(fault: &FieldFault<'_>) -> Violation {
    Violation {
        field: fault.field.to_owned(),
        message: fault.message.clone(),
    }
}
