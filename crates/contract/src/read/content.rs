//! The media types of a body.

use indexmap::IndexMap;
use serde_json::Value;
use sestina_table::{Location, Payload, Style, essence};

use super::Reader;
use super::fields::Object;
use super::parameter::is_header_name;
use crate::diagnostic::Diagnostic;
use crate::model::{Content, Encoding};
use crate::yaml::Node;

impl<'a> Reader<'a, '_> {
    pub(super) fn contents(&mut self, holder: Node<'a>) -> Vec<Content> {
        self.entries(holder, "content")
            .into_iter()
            .filter_map(|(key, node)| self.content(key, node))
            .collect()
    }

    fn content(&mut self, key: &str, written: Node<'a>) -> Option<Content> {
        let essence = essence(key);
        let is_valid = essence
            .split_once('/')
            .is_some_and(|(kind, subtype)| is_header_name(kind) && is_header_name(subtype));
        if !is_valid || !key.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
            let error =
                Diagnostic::error(written.key_span(), format!("`{key}` is not a media type"));
            self.diagnostics
                .push(error.help("write one such as `application/json`"));
            return None;
        }
        let node = if written.is_null() {
            written
        } else {
            self.dereference(written)?
        };
        self.check_fields(node, Object::MediaType);
        let payload = payload_of(&essence);
        let event_schema = node
            .get("itemSchema")
            .filter(|_| payload == Payload::Events);
        Some(Content {
            span: written.key_span(),
            media_type: key.trim().to_owned(),
            payload,
            schema: event_schema
                .or(node.get("schema"))
                .map(|schema| self.schema(schema)),
            encodings: self.encodings(node),
            part_media_types: part_media_types(node),
            envelope: None,
            page_items: Vec::new(),
            example: self.example(node),
            describes_whole_event: event_schema.is_some(),
        })
    }

    fn encodings(&mut self, content: Node<'a>) -> IndexMap<String, Encoding> {
        let mut encodings = IndexMap::new();
        for (name, node) in self.entries(content, "encoding") {
            self.check_fields(node, Object::Encoding);
            if let Some(headers) = node.get("headers") {
                self.diagnostics.push(Diagnostic::warning(
                    headers.key_span(),
                    "the headers of a part are not checked",
                ));
            }
            if node.get("style").or(node.get("explode")).is_some() {
                encodings.insert(name.to_owned(), self.encoding(node, Location::Query));
            } else if node
                .text_of("contentType")
                .is_some_and(|media_type| media_type.ends_with("json"))
            {
                encodings.insert(
                    name.to_owned(),
                    Encoding {
                        style: Style::Json,
                        explode: false,
                    },
                );
            }
        }
        encodings
    }

    fn example(&mut self, content: Node<'a>) -> Option<Value> {
        let example = content.get("example").or_else(|| {
            let (_, first) = content.get("examples")?.entries().next()?;
            let first = self.files.dereference(first, self.diagnostics)?;
            first.get("value").or(first.get("dataValue"))
        });
        example.map(Node::to_json)
    }
}

fn part_media_types(content: Node<'_>) -> IndexMap<String, Vec<String>> {
    let parts = content.get("encoding").into_iter().flat_map(Node::entries);
    parts
        .filter_map(|(name, part)| {
            Some((
                name.to_owned(),
                part.text_of("contentType")?
                    .split(',')
                    .map(essence)
                    .collect(),
            ))
        })
        .collect()
}

/// From the media type alone. `resolve` corrects it once the schema is known.
fn payload_of(essence: &str) -> Payload {
    match essence {
        "application/x-www-form-urlencoded" => Payload::Form,
        "multipart/form-data" => Payload::Multipart,
        "text/event-stream" => Payload::Events,
        "application/json" | "text/json" => Payload::Json,
        _ if essence.ends_with("+json") => Payload::Json,
        _ if essence.starts_with("text/") && essence != "text/xml" => Payload::Text,
        _ => Payload::Binary,
    }
}
