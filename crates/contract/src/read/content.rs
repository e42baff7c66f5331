//! The media types of a body.

use indexmap::IndexMap;
use serde_json::Value;
use sestina_table::{Location, Payload, Style, essence};

use super::Reader;
use super::fields::Object;
use crate::Edition;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::header::is_header_name;
use crate::model::{Content, Encoding};
use crate::yaml::Node;

impl<'a> Reader<'a, '_> {
    pub(super) fn contents(&mut self, holder: Node<'a>) -> Vec<Content> {
        let mut contents: Vec<Content> = Vec::new();
        let entries = self.entries(holder, "content");
        for (key, node) in &entries {
            for media_type in self.media_types(key, *node) {
                // What a key is only taken to mean gives way to a key that says so itself.
                let is_declared = entries
                    .iter()
                    .any(|(other, _)| other != key && other.trim() == media_type);
                let is_taken = contents
                    .iter()
                    .any(|content| content.media_type == media_type);
                if is_media_type(key) || !(is_declared || is_taken) {
                    contents.extend(self.content(&media_type, *node));
                }
            }
        }
        contents
    }

    /// What a key of `content` stands for. Providers also publish lists, bare subtypes and empty
    /// keys.
    fn media_types(&mut self, key: &str, node: Node<'a>) -> Vec<String> {
        if is_media_type(key) {
            return vec![key.to_owned()];
        }
        let listed: Vec<_> = key.split(',').map(|one| one.trim().to_owned()).collect();
        if listed.iter().all(|one| is_media_type(one)) {
            return listed;
        }
        let meant = match essence(key).as_str() {
            "json" => "application/json",
            "xml" => "application/xml",
            "text" => "text/plain",
            _ => "*/*",
        };
        let message = format!("`{key}` is not a media type, so it is read as `{meant}`");
        self.diagnostics.push(
            Diagnostic::warning(node.key_span(), message)
                .help("write one such as `application/json`"),
        );
        vec![meant.to_owned()]
    }

    fn content(&mut self, key: &str, written: Node<'a>) -> Option<Content> {
        let essence = essence(key);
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
        // Edition 1 never read it, and a file that only it refers to would add models.
        let item_schema = node
            .get("itemSchema")
            .filter(|_| payload != Payload::Events && self.edition >= Edition::Two);
        Some(Content {
            span: written.key_span(),
            media_type: key.trim().to_owned(),
            payload,
            schema: event_schema
                .or(node.get("schema"))
                .map(|schema| self.schema(schema)),
            unchecked_schema: item_schema.map(|schema| self.schema(schema)),
            encodings: self.encodings(node),
            part_media_types: part_media_types(node),
            envelope: None,
            error_body: None,
            page_items: Vec::new(),
            example: self.example(node),
            named_examples: self.named_examples(node),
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
                encodings.insert(name.to_owned(), Encoding::new(Style::Json, false));
            } else if node.get("allowReserved").is_some() {
                encodings.insert(name.to_owned(), self.encoding(node, Location::Query));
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

    pub(super) fn named_examples(&mut self, holder: Node<'a>) -> IndexMap<String, Value> {
        let mut examples = IndexMap::new();
        for (name, example) in holder.get("examples").into_iter().flat_map(Node::entries) {
            // Only the mock uses these, so one that can't be read must not stop a build.
            let example = self.files.dereference(example, &mut Diagnostics::default());
            let value =
                example.and_then(|example| example.get("value").or(example.get("dataValue")));
            examples.extend(value.map(|value| (name.to_owned(), value.to_json())));
        }
        examples
    }
}

fn is_media_type(key: &str) -> bool {
    let is_printable = key.bytes().all(|byte| (b' '..=b'~').contains(&byte));
    is_printable
        && essence(key)
            .split_once('/')
            .is_some_and(|(kind, subtype)| is_header_name(kind) && is_header_name(subtype))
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
