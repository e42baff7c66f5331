//! Decides how each body travels, now that its schema is known.

use sestina_table::{Payload, Types};

use crate::Edition;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::{Content, Contract, SchemaId, SchemaSet, View};

pub(super) fn settle(contract: &mut Contract, edition: Edition, diagnostics: &mut Diagnostics) {
    let schemas = &mut contract.schemas;
    for operation in &mut contract.operations {
        for content in operation
            .body
            .iter_mut()
            .flat_map(|body| &mut body.contents)
        {
            settle_content(content, &[Payload::Events], schemas, edition, diagnostics);
            if content.payload == Payload::Multipart {
                mark_untyped_parts_as_files(content, schemas);
            }
        }
        for response in &mut operation.responses {
            for content in &mut response.contents {
                settle_content(
                    content,
                    &[Payload::Form, Payload::Multipart],
                    schemas,
                    edition,
                    diagnostics,
                );
                if content.payload == Payload::Json && content.media_type.contains('*') {
                    content.media_type = "application/json".to_owned();
                }
            }
        }
    }
}

fn settle_content(
    content: &mut Content,
    unsupported: &[Payload],
    schemas: &SchemaSet,
    edition: Edition,
    diagnostics: &mut Diagnostics,
) {
    let view = schemas.view(content.schema.as_slice());
    let is_structured = view.admits != Types::ALL
        && view.admits & (Types::OBJECT | Types::ARRAY) != Types::NONE
        || !view.properties().is_empty();
    content.payload = match content.payload {
        payload if view.is_file() || unsupported.contains(&payload) => Payload::Binary,
        // springdoc writes `*/*` for every JSON response.
        Payload::Binary if content.media_type == "*/*" && is_structured => Payload::Json,
        Payload::Binary if content.is_for_any_media() && edition >= Edition::Two => {
            any_media(&view, is_structured)
        }
        payload => payload,
    };
    let declared = content.schema;
    match content.payload {
        Payload::Binary | Payload::Text if is_structured && !view.is_file() => {
            let form = if content.payload == Payload::Text {
                "text"
            } else {
                "bytes"
            };
            let message = format!(
                "`{}` passes as {form}, and is not checked against its schema",
                content.media_type
            );
            diagnostics.push(Diagnostic::warning(content.span.clone(), message));
            content.schema = None;
        }
        Payload::Binary => {
            if view.any(|schema| !schema.assertions.is_empty() || schema.values.is_some()) {
                let message = format!(
                    "`{}` passes as bytes, and is not checked against its schema",
                    content.media_type
                );
                diagnostics.push(Diagnostic::warning(content.span.clone(), message));
            }
            content.schema = None;
        }
        Payload::Text if view.admits == Types::ALL => content.schema = None,
        Payload::Events => content.schema = event_data(content, &view, schemas),
        Payload::Form | Payload::Multipart if !view.admits.contains(Types::OBJECT) => {
            let message = "this form's schema is not an object, so the body passes as bytes and is not checked";
            let help = "give the schema `type: object`, with a property for each field";
            diagnostics.push(Diagnostic::warning(content.span.clone(), message).help(help));
            content.payload = Payload::Binary;
            content.schema = None;
        }
        _ => {}
    }
    if content.schema.is_none() && !view.is_file() {
        content.unchecked_schema = content.unchecked_schema.or(declared);
    }
}

/// How a value travels when the contract leaves that open. Spring writes a `String` as it is, and
/// all else as JSON.
fn any_media(view: &View<'_>, is_structured: bool) -> Payload {
    match view.admits - Types::NULL {
        _ if is_structured => Payload::Json,
        _ if view.admits == Types::ALL || view.format() == Some("byte") => Payload::Binary,
        Types::STRING if view.format().is_none() && view.values().is_none() => Payload::Text,
        _ => Payload::Json,
    }
}

/// `None` when the data is plain text.
fn event_data(content: &Content, view: &View<'_>, schemas: &SchemaSet) -> Option<SchemaId> {
    let data = if content.describes_whole_event {
        schemas
            .view(&view.property("data"))
            .find(|schema| schema.content_schema)
    } else if view.admits == Types::ARRAY {
        view.items().pop()
    } else {
        content.schema
    };
    data.filter(|data| schemas[*data].admits != Types::STRING)
}

/// OpenAPI 3.1 writes a file part as an empty schema.
fn mark_untyped_parts_as_files(content: &Content, schemas: &mut SchemaSet) {
    let properties = schemas.view(content.schema.as_slice()).properties();
    let parts = properties
        .iter()
        .filter(|(name, _)| !content.encodings.contains_key(**name));
    let parts = parts
        .flat_map(|(_, declarations)| [declarations.clone(), schemas.view(declarations).items()]);
    let is_untyped = |ids: &Vec<SchemaId>| {
        let view = schemas.view(ids);
        view.admits == Types::ALL
            && !view
                .any(|schema| schema.children().next().is_some() || !schema.assertions.is_empty())
    };
    for id in parts.filter(is_untyped).flatten().collect::<Vec<_>>() {
        if schemas[id].format.is_none() {
            schemas[id].format = Some("binary".to_owned());
            schemas[id].is_untyped_part = true;
        }
    }
}
