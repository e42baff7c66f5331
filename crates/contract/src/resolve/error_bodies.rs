//! `x-error-body`: finds what fills the body in which errors are sent.

use std::cmp::Reverse;

use serde_json::Value;
use sestina_table::{ErrorBody, ErrorFact, Layout, Payload, Types};

use super::envelopes::{REQUEST_ID_NAMES, TIME_NAMES};
use super::layout::{BodyKind, Field, Filler, Ruling, Word, is_among, only_value, word};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::{Contract, SchemaId, SchemaSet, StatedErrorBody, View};

/// What any service may answer with.
const USUAL_CODES: [&str; 5] = [
    "VALIDATION_ERROR",
    "UNAUTHORIZED",
    "FORBIDDEN",
    "NOT_FOUND",
    "INTERNAL_SERVER_ERROR",
];
const CODE_NAMES: &str = "code errorcode errcode";
const MESSAGE_NAMES: &str = "message msg errormessage errmsg detail";
const FAULTS_NAMES: &str = "errors details fielderrors validationerrors violations invalidparams";

const WORDS: &[Word<ErrorFact>] = &[
    word(
        "status",
        "status statuscode httpstatus",
        Types::INTEGER,
        Filler::Fact(ErrorFact::Status),
    ),
    text("reason", "error title reason", ErrorFact::Reason),
    text("code", CODE_NAMES, ErrorFact::Code),
    word(
        "code",
        CODE_NAMES,
        Types::INTEGER,
        Filler::Fact(ErrorFact::NumericCode),
    ),
    text("message", MESSAGE_NAMES, ErrorFact::Message),
    text(
        "description",
        "description errordescription",
        ErrorFact::Description,
    ),
    word("data", "data", Types::ALL, Filler::Payload),
    word(
        "faults",
        FAULTS_NAMES,
        Types::ARRAY,
        Filler::Each(FAULT_WORDS),
    ),
    word(
        "faults",
        FAULTS_NAMES,
        Types::OBJECT,
        Filler::Fact(ErrorFact::Details),
    ),
    word("time", TIME_NAMES, Types::STRING, Filler::Time),
    word("time", TIME_NAMES, Types::INTEGER, Filler::Time),
    text("method", "method", ErrorFact::Method),
    text("path", "path instance", ErrorFact::Path),
    text("requestId", REQUEST_ID_NAMES, ErrorFact::RequestId),
    text("operationId", "operationid", ErrorFact::OperationId),
    text(
        "service",
        "service servicename application",
        ErrorFact::Service,
    ),
];

const FAULT_WORDS: &[Word<ErrorFact>] = &[
    text(
        "faultMessage",
        "message msg defaultmessage detail reason",
        ErrorFact::FieldMessage,
    ),
    text(
        "faultField",
        "field name property path param parameter",
        ErrorFact::Field,
    ),
    text(
        "faultKeyword",
        "keyword code constraint rule",
        ErrorFact::Keyword,
    ),
];

const fn text(role: &'static str, names: &'static str, fact: ErrorFact) -> Word<ErrorFact> {
    word(role, names, Types::STRING, Filler::Fact(fact))
}

pub(super) fn settle(contract: &mut Contract, diagnostics: &mut Diagnostics) {
    let schemas = &contract.schemas;
    let is_marked = |id: &SchemaId| {
        schemas
            .view(&[*id])
            .any(|schema| schema.error_body.is_some())
    };
    if schemas.ids().all(|id| schemas[id].error_body.is_none()) {
        return;
    }

    let responses = contract
        .operations
        .iter_mut()
        .flat_map(|operation| &mut operation.responses);
    let contents = responses
        .filter(|response| !response.status.is_success())
        .flat_map(|response| &mut response.contents)
        .filter(|content| content.payload == Payload::Json);
    let mut uses = Vec::new();
    for content in contents {
        let schema = content.schema.filter(is_marked);
        if let Some(body) =
            schema.and_then(|id| body_of(schemas, id, &content.media_type, diagnostics))
        {
            uses.push((body, content));
        }
    }

    let mut bodies: Vec<ErrorBody> = Vec::new();
    for (body, _) in &uses {
        if !bodies.contains(body) {
            bodies.push(body.clone());
        }
    }
    bodies.sort_by_key(|body| Reverse(uses.iter().filter(|(own, _)| own == body).count()));
    for (body, content) in uses {
        content.error_body = bodies.iter().position(|own| *own == body);
    }
    // An API that sends its errors with 200 has no response to declare them in.
    if bodies.is_empty() {
        let marked = schemas.ids().find(|id| schemas[*id].error_body.is_some());
        bodies.extend(marked.and_then(|id| body_of(schemas, id, "application/json", diagnostics)));
    }
    contract.error_bodies = bodies;
    mark_successes_that_may_be_errors(contract);
}

/// Where errors are sent with 200, a client must tell them from the declared body. It can if that
/// has no field for the error's code, or is an envelope whose fixed values an error would not have.
fn mark_successes_that_may_be_errors(contract: &mut Contract) {
    let is_sent_as_success = |body: &&ErrorBody| body.status.is_some_and(|status| status < 400);
    let Some(body) = contract.error_bodies.first().filter(is_sent_as_success) else {
        return;
    };
    let codes = [ErrorFact::Code, ErrorFact::NumericCode];
    let Some(path) = codes
        .into_iter()
        .find_map(|code| body.layout.path_of(&Layout::Fact(code)))
    else {
        return;
    };

    let schemas = &contract.schemas;
    let responses = contract
        .operations
        .iter_mut()
        .flat_map(|operation| &mut operation.responses);
    let successes = responses.filter(|response| response.status.is_success());
    for content in successes.flat_map(|response| &mut response.contents) {
        let root: Vec<_> = content.schema.into_iter().collect();
        let code = path
            .iter()
            .fold(root, |object, name| schemas.view(&object).property(name));
        if code.is_empty() || content.envelope.is_some() {
            content.error_body = Some(0);
        }
    }
}

fn body_of(
    schemas: &SchemaSet,
    id: SchemaId,
    media_type: &str,
    diagnostics: &mut Diagnostics,
) -> Option<ErrorBody> {
    let view = schemas.view(&[id]);
    let (span, stated) = view.find(|schema| Some((&schema.span, schema.error_body.as_ref()?)))?;
    if view.properties().is_empty() {
        diagnostics.push(Diagnostic::error(
            span.clone(),
            "an error body must be an object with properties",
        ));
        return None;
    }
    let kind = BodyKind {
        noun: "error body",
        extension: "x-error-body",
        words: WORDS,
        rule: &|field| rule(field, stated, schemas),
        warns: true,
    };
    let layout = kind
        .layout(schemas, &[id], &stated.fields, span, diagnostics)
        .layout;

    let is_numeric = layout.has(ErrorFact::NumericCode);
    if let Some((code, _)) = stated
        .codes
        .iter()
        .find(|(_, own)| own.is_number() != is_numeric)
    {
        let wanted = if is_numeric { "an integer" } else { "a string" };
        let message =
            format!("the code for `{code}` must be {wanted}, as this error body's code is");
        diagnostics.push(Diagnostic::error(span.clone(), message));
    }
    if let Some(listed) = listed_codes(&view, &layout, schemas) {
        let is_unlisted = |code: &&str| {
            let sent = stated.codes.get(*code).cloned().unwrap_or((*code).into());
            !listed.contains(&&sent)
        };
        let unlisted: Vec<&str> = USUAL_CODES.into_iter().filter(is_unlisted).collect();
        if let Some(first) = unlisted.first() {
            let message = format!(
                "this error body's `enum` lacks codes that are sent: {}",
                unlisted.join(", ")
            );
            let help = format!(
                "give each one of its values, as in `x-error-body: {{codes: {{{first}: …}}}}`"
            );
            diagnostics.push(Diagnostic::warning(span.clone(), message).help(help));
        }
    }
    Some(ErrorBody {
        media_type: media_type.to_owned(),
        layout,
        status: stated.status,
        validation_status: stated.validation_status,
        codes: stated.codes.clone(),
    })
}

fn rule(field: &Field<'_>, stated: &StatedErrorBody, schemas: &SchemaSet) -> Ruling<ErrorFact> {
    let view = &field.view;
    let types = view.admits - Types::NULL;
    let has_message = stated.fields.path_of("message").is_some()
        || field
            .parent
            .properties()
            .keys()
            .any(|name| is_among(name, MESSAGE_NAMES));
    let fixed = |value: Option<Value>| {
        let value = only_value(view).or(view.default()).cloned().or(value);
        value.map_or(Ruling::ByName, |value| Ruling::Fill(Layout::Fixed(value)))
    };
    match types {
        Types::BOOLEAN if is_among(field.name, "status success ok") => fixed(Some(false.into())),
        Types::STRING if is_among(field.name, "status result") => {
            let values = view.values().unwrap_or_default();
            let is_failure = |value: &&Value| {
                value
                    .as_str()
                    .is_some_and(|text| is_among(text, "error fail failed failure"))
            };
            let failure = values.iter().copied().find(is_failure).cloned();
            fixed(failure.or(values.is_empty().then(|| "error".into())))
        }
        // RFC 9457's, for a problem that has no page of its own.
        Types::STRING if field.path == "type" => fixed(Some("about:blank".into())),
        Types::STRING if field.name == "error" && !has_message => {
            Ruling::Fill(Layout::Fact(ErrorFact::Message))
        }
        Types::OBJECT if is_among(field.name, FAULTS_NAMES) && holds_lists(view, schemas) => {
            Ruling::Fill(Layout::Fact(ErrorFact::DetailLists))
        }
        _ => Ruling::ByName,
    }
}

fn holds_lists(map: &View<'_>, schemas: &SchemaSet) -> bool {
    let values: Vec<SchemaId> = map
        .schemas()
        .filter_map(|schema| schema.additional_properties)
        .collect();
    schemas.view(&values).admits - Types::NULL == Types::ARRAY
}

/// The values that an `enum` allows for the code, if it has one.
fn listed_codes<'c>(
    body: &View<'c>,
    layout: &Layout<ErrorFact>,
    schemas: &'c SchemaSet,
) -> Option<Vec<&'c Value>> {
    let codes = [ErrorFact::Code, ErrorFact::NumericCode];
    let path = codes
        .into_iter()
        .find_map(|code| layout.path_of(&Layout::Fact(code)))?;
    let field = path.iter().fold(body.clone(), |view, name| {
        schemas.view(&view.property(name))
    });
    field.values()
}
