//! Parameters and headers, which in Swagger hold the keywords of their schema themselves.

use super::Converter;
use super::schemas::set_type;
use crate::json::Json;
use crate::yaml::Node;

const SCHEMA_KEYWORDS: &str = "type format items default enum minimum maximum exclusiveMinimum exclusiveMaximum \
    multipleOf minLength maxLength pattern minItems maxItems uniqueItems x-nullable x-enum-varnames x-enum-descriptions \
    x-not-blank x-date-format x-validate x-rust-type x-messages";

fn is_schema_keyword(key: &str) -> bool {
    SCHEMA_KEYWORDS.split(' ').any(|keyword| keyword == key)
}

/// How a list is written.
pub(super) enum Delimiting {
    /// As OpenAPI 3 does when nothing is said.
    Usual,
    /// Not exploded, in this style.
    Style(&'static str),
    /// OpenAPI 3 has no style for it.
    Unknown,
}

impl Delimiting {
    /// `location` is the parameter's `in`.
    pub fn of(parameter: Node<'_>, location: &str) -> Self {
        let has_pairs = matches!(location, "query" | "formData");
        match parameter.text_of("collectionFormat").unwrap_or("csv") {
            _ if parameter.text_of("type") != Some("array") => Self::Usual,
            // Each file is a part of its own, whatever is said.
            _ if parameter
                .get("items")
                .is_some_and(|items| items.text_of("type") == Some("file")) =>
            {
                Self::Usual
            }
            "csv" if has_pairs => Self::Style("form"),
            "ssv" if has_pairs => Self::Style("spaceDelimited"),
            "pipes" if has_pairs => Self::Style("pipeDelimited"),
            "csv" | "multi" | "brackets" if location != "items" => Self::Usual,
            _ => Self::Unknown,
        }
    }

    /// The fields that say it.
    pub fn fields(&self) -> Vec<(&'static str, Json)> {
        match self {
            Self::Style(style) => vec![
                ("style", Json::plain(*style)),
                ("explode", Json::plain(false)),
            ],
            Self::Usual | Self::Unknown => Vec::new(),
        }
    }
}

impl<'a> Converter<'a> {
    /// One that is not in the body, or a response's header.
    pub(super) fn parameter(&mut self, node: Node<'a>) -> Json {
        let location = node.text_of("in").unwrap_or("header");
        let mut parameter = Json::empty_map();
        for (key, value) in node.entries().filter(|(key, _)| !is_schema_keyword(key)) {
            match key {
                "collectionFormat" | "schema" => {}
                "allowEmptyValue" if location != "query" => {}
                "x-example" => parameter.set("example", Json::copy_of(value)),
                _ => parameter.set(key, self.copied(key, value)),
            }
        }
        if location == "path" {
            parameter.set("required", Json::plain(true));
        }
        for (key, value) in Delimiting::of(node, location).fields() {
            parameter.set(key, value);
        }
        parameter.set("schema", self.schema_of_parameter(node, location));
        parameter
    }

    pub(super) fn schema_of_parameter(&mut self, node: Node<'a>, location: &str) -> Json {
        // Swagger allows these only in a body, but generators write them elsewhere too.
        if let Some(schema) = node.get("schema").filter(|_| node.get("type").is_none()) {
            return self.schema(schema);
        }
        if node.get("$ref").is_some() || node.get("properties").is_some() {
            return self.schema(node);
        }
        if matches!(Delimiting::of(node, location), Delimiting::Unknown) {
            let at = node.get("collectionFormat").unwrap_or(node);
            self.warn(at, "OpenAPI 3 can't write this list, so it is now one string, which its handler must split");
            return Json::from_iter([("type", Json::plain("string"))]);
        }

        let mut schema = Json::empty_map();
        let mut keywords: Vec<_> = node
            .entries()
            .filter(|(key, _)| location == "items" || is_schema_keyword(key))
            .collect();
        keywords.sort_by_key(|(key, _)| *key == "enum");
        for (key, value) in keywords {
            match key {
                "type" => set_type(&mut schema, value),
                "format" if node.text_of("type") == Some("file") => {}
                "items" => schema.set(key, self.schema_of_parameter(value, "items")),
                "x-nullable" => schema.set("nullable", Json::copy_of(value)),
                // springfox repeats the values of a list's items on the list.
                "enum"
                    if node.text_of("type") == Some("array")
                        && !value.items().any(Node::is_list) =>
                {
                    schema.insert(&["items"], key.to_owned(), Json::copy_of(value));
                }
                "collectionFormat" => {}
                _ => schema.set(key, self.copied(key, value)),
            }
        }
        schema
    }
}
