//! Request bodies and responses, whose media types Swagger lists elsewhere.

use super::parameters::Delimiting;
use super::{Converter, entries, texts};
use crate::json::Json;
use crate::yaml::Node;

const FORM: &str = "application/x-www-form-urlencoded";
const MULTIPART: &str = "multipart/form-data";

impl<'a> Converter<'a> {
    /// `field` is `consumes` or `produces`. An operation's own list replaces the document's.
    pub(super) fn media_types(&self, operation: Node<'a>, field: &str) -> Vec<&'a str> {
        texts(
            if operation.get(field).is_some() {
                operation
            } else {
                self.root
            },
            field,
        )
    }

    pub(super) fn request_body(&mut self, parameter: Node<'a>, consumes: &[&str]) -> Json {
        let mut body = Json::empty_map();
        for (key, value) in parameter.entries() {
            match key {
                "in" | "schema" => {}
                // openapi-generator names its argument after this.
                "name" => body.set("x-codegen-request-body-name", Json::copy_of(value)),
                _ if matches!(key, "description" | "required") || key.starts_with("x-") => {
                    body.set(key, self.copied(key, value));
                }
                _ => self.warn(
                    value,
                    format!("`{key}` means nothing on a body, and is left out"),
                ),
            }
        }
        let schema = parameter
            .get("schema")
            .map(|schema| ("schema", self.schema(schema)));
        let content = Json::from_iter(schema);
        body.set(
            "content",
            or_json(consumes)
                .iter()
                .map(|media_type| (*media_type, content.clone()))
                .collect(),
        );
        body
    }

    /// The parameters that are `in: formData` become the properties of one body.
    pub(super) fn form_body(&mut self, fields: &[Node<'a>], consumes: &[&str]) -> Json {
        let mut schema = Json::from_iter([("type", Json::plain("object"))]);
        let mut content = Json::empty_map();
        let name_of = |field: &Node<'a>| field.text_of("name").unwrap_or_default();
        let required = fields
            .iter()
            .filter(|field| field.get("required").and_then(Node::as_bool) == Some(true));
        let required: Vec<_> = required.map(name_of).collect();
        if !required.is_empty() {
            schema.set("required", Json::plain(required.clone()));
        }
        for field in fields {
            schema.insert(
                &["properties"],
                name_of(field).to_owned(),
                self.form_field(*field),
            );
        }
        content.set("schema", schema);
        for field in fields {
            for (key, value) in Delimiting::of(*field, "formData").fields() {
                content.insert(&["encoding", name_of(field)], key.to_owned(), value);
            }
        }

        let is_file = |own: Node<'a>| own.text_of("type") == Some("file");
        let has_file = fields
            .iter()
            .any(|field| is_file(*field) || field.get("items").is_some_and(is_file));
        let can_carry_it = |media_type: &&str| {
            media_type.starts_with(MULTIPART) || media_type.starts_with(FORM) && !has_file
        };
        let mut media_types: Vec<_> = consumes.iter().copied().filter(can_carry_it).collect();
        if media_types.is_empty() {
            media_types.push(if has_file { MULTIPART } else { FORM });
        }

        let mut body =
            Json::from_iter((!required.is_empty()).then_some(("required", Json::plain(true))));
        body.set(
            "content",
            media_types
                .into_iter()
                .map(|media_type| (media_type, content.clone()))
                .collect(),
        );
        body
    }

    fn form_field(&mut self, field: Node<'a>) -> Json {
        let mut schema = self.schema_of_parameter(field, "formData");
        for (key, value) in field.entries() {
            match key {
                "x-example" | "example" => schema.set("example", Json::copy_of(value)),
                "x-nullable" => {}
                _ if key == "description" || key.starts_with("x-") => {
                    schema.set(key, self.copied(key, value))
                }
                _ => {}
            }
        }
        schema
    }

    pub(super) fn response(&mut self, node: Node<'a>, produces: &[&str]) -> Json {
        let mut response = Json::from_iter([("description", Json::plain(""))]);
        for (key, value) in node.entries().filter(|(_, value)| !value.is_null()) {
            match key {
                // swagger-core writes each schema twice.
                "schema" | "responseSchema" | "examples" => {}
                "headers" => response.set(
                    key,
                    value
                        .entries()
                        .map(|(name, own)| (name, self.parameter(own)))
                        .collect(),
                ),
                _ => response.set(key, self.copied(key, value)),
            }
        }

        let schema = node
            .get("schema")
            .or(node.get("responseSchema"))
            .map(|schema| self.schema(schema));
        let examples = entries(node, "examples").filter(|(media_type, _)| media_type.contains('/'));
        let mut media_types = if schema.is_some() {
            or_json(produces).to_vec()
        } else {
            Vec::new()
        };
        media_types.extend(examples.map(|(media_type, _)| media_type));
        for media_type in media_types {
            let mut content = Json::from_iter(schema.clone().map(|schema| ("schema", schema)));
            for (key, example) in entries(node, "examples") {
                if key == media_type {
                    content.set("example", Json::copy_of(example));
                } else if !key.contains('/') {
                    content.insert(
                        &["examples", key],
                        "value".to_owned(),
                        Json::copy_of(example),
                    );
                }
            }
            response.insert(&["content"], media_type.to_owned(), content);
        }
        response
    }
}

fn or_json<'m>(media_types: &'m [&'m str]) -> &'m [&'m str] {
    if media_types.is_empty() {
        &["application/json"]
    } else {
        media_types
    }
}
