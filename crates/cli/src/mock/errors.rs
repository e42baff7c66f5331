//! The runtime's own refusals, in the body that the contract declares for their status.

use serde_json::{Value, json};
use sestina::ErrorReport;
use sestina_contract::Contract;
use sestina_table::{Direction, Payload};

use super::examples;

/// The media type and the body. `None` if the operation declares none, or one that `standard` fits.
pub fn declared(
    contract: &'static Contract,
    error: &ErrorReport<'_>,
    standard: &Value,
) -> Option<(&'static str, Value)> {
    let schemas = &contract.schemas;
    let operation = contract
        .operations
        .iter()
        .find(|operation| Some(operation.id.as_str()) == error.operation_id)?;
    let response = operation
        .responses
        .iter()
        .find(|response| response.status.covers(error.status.as_u16()))?;
    let is_its_success = operation
        .successes()
        .iter()
        .any(|(_, success)| success.status == response.status);
    let content = response
        .contents
        .iter()
        .find(|content| content.payload == Payload::Json && !is_its_success)?;

    let root = [content.schema?];
    let is_valid = schemas.acceptor(&root, Direction::Response);
    // With nothing required, any object is valid, and a client would still find none of its fields.
    let is_standard = |name: &&str| standard.get(name).is_some() || *name == "details";
    if is_valid(standard) && schemas.view(&root).properties().keys().all(is_standard) {
        return None;
    }

    let mut body = examples::of_content(schemas, content);
    for (name, fact) in facts(error) {
        let mut with_fact = body.clone();
        if let Some(field) = with_fact.get_mut(name) {
            *field = fact;
            if is_valid(&with_fact) {
                body = with_fact;
            }
        }
    }
    Some((&content.media_type, body))
}

/// What really happened, under the names that error bodies usually have for it.
fn facts(error: &ErrorReport<'_>) -> [(&'static str, Value); 8] {
    let mut sentences = vec![error.message.as_str()];
    sentences.extend(error.details.values().map(String::as_str));
    let explanation = json!(sentences.join(". "));
    let status = json!(error.status.as_u16());
    [
        ("status", status.clone()),
        ("statusCode", status.clone()),
        ("code", status),
        ("code", json!(error.code)),
        ("message", explanation.clone()),
        ("detail", explanation),
        ("path", json!(error.path)),
        ("instance", json!(error.path)),
    ]
}
