//! `x-envelope`: finds what goes around the value that a handler returns.

use serde_json::Value;
use sestina_table::{EnvelopeFact, Layout, Payload, Types};

use super::layout::{BodyKind, Field, Filler, Ruling, Word, is_among, only_value, word};
use crate::Edition;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::{Contract, Envelope, Response, SchemaSet, View};

const WORDS: &[Word<EnvelopeFact>] = &[
    word("data", "data", Types::ALL, Filler::Payload),
    word(
        "message",
        "message msg",
        Types::STRING,
        Filler::Fact(EnvelopeFact::Message),
    ),
    word("time", TIME_NAMES, Types::STRING, Filler::Time),
    word("time", TIME_NAMES, Types::INTEGER, Filler::Time),
    word(
        "requestId",
        REQUEST_ID_NAMES,
        Types::STRING,
        Filler::Fact(EnvelopeFact::RequestId),
    ),
    word(
        "path",
        "path",
        Types::STRING,
        Filler::Fact(EnvelopeFact::Path),
    ),
];

pub(super) const TIME_NAMES: &str = "timestamp time datetime responsetime servertime";
pub(super) const REQUEST_ID_NAMES: &str = "requestid correlationid";

pub(super) fn settle(contract: &mut Contract, edition: Edition, diagnostics: &mut Diagnostics) {
    let responses = contract
        .operations
        .iter_mut()
        .flat_map(|operation| &mut operation.responses);
    for response in responses.filter(|response| response.status.usual_code() < 400) {
        settle_response(response, &contract.schemas, edition, diagnostics);
    }
}

fn settle_response(
    response: &mut Response,
    schemas: &SchemaSet,
    edition: Edition,
    diagnostics: &mut Diagnostics,
) {
    let code = response.status.usual_code();
    let contents = response.contents.iter_mut();
    for content in contents.filter(|content| content.payload == Payload::Json) {
        let body = content.schema.as_slice();
        let view = schemas.view(body);
        let on_schema = view.find(|schema| schema.envelope.as_ref());
        let Some(stated) = response.stated_envelope.as_ref().or(on_schema) else {
            continue;
        };
        let has = |name: &&str| view.properties().contains_key(name);
        if stated.names.is_empty() && !["status", "message", "data"].iter().any(has) {
            let message = "an envelope must be an object with `status`, `message` or `data`";
            let help = "or name its fields, as in `x-envelope: {fields: {data: result}}`";
            diagnostics.push(Diagnostic::error(content.span.clone(), message).help(help));
            continue;
        }

        // In edition 1, `true` leaves out an optional time or id.
        let fills_optional = stated.is_map || edition >= Edition::Two;
        let kind = BodyKind {
            noun: "envelope",
            extension: "x-envelope",
            words: WORDS,
            rule: &|field| rule(field, code, fills_optional),
            warns: fills_optional,
        };
        let found = kind.layout(schemas, body, stated, &content.span, diagnostics);
        let path = found.layout.path_of(&Layout::Fact(EnvelopeFact::Message));
        let default = path.and_then(|path| {
            let field = path
                .iter()
                .fold(view, |view, name| schemas.view(&view.property(name)));
            field.default()?.as_str()
        });
        let message = default
            .or(response.description.as_deref())
            .unwrap_or_default();
        content.envelope = Some(Envelope {
            message: message.to_owned(),
            layout: found.layout,
            data: found.payload,
        });
    }
}

fn rule(field: &Field<'_>, code: u16, fills_optional: bool) -> Ruling<EnvelopeFact> {
    let is_text = field.view.admits - Types::NULL == Types::STRING && field.view.values().is_none();
    if field.path == "data" || field.path == "message" && is_text {
        return Ruling::ByName;
    }
    // Only the envelope's own `data` is the handler's.
    if is_among(field.name, "data") && !field.is_required {
        return Ruling::LeaveOut;
    }
    let is_filled = field.is_required || fills_optional;
    let is_status =
        field.name == "status" || is_filled && is_among(field.name, "status statuscode success ok");
    match fixed_value(&field.view, code, is_status) {
        Some(value) => Ruling::Fill(Layout::Fixed(value)),
        None if is_filled => Ruling::ByName,
        None => Ruling::LeaveOut,
    }
}

fn fixed_value(view: &View<'_>, code: u16, is_status: bool) -> Option<Value> {
    let values = view.values().unwrap_or_default();
    let is_success = |value: &&Value| {
        **value == code
            || value
                .as_str()
                .is_some_and(|text| is_among(text, "success ok"))
    };
    let stated = only_value(view)
        .or(view.default())
        .or(values.iter().copied().find(is_success));
    stated.cloned().or_else(|| match view.admits - Types::NULL {
        _ if !is_status || !values.is_empty() => None,
        Types::INTEGER | Types::NUMBER => Some(code.into()),
        Types::BOOLEAN => Some(true.into()),
        Types::STRING => Some("success".into()),
        _ => None,
    })
}
