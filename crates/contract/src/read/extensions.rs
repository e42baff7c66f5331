//! The `x-` keywords of a schema.

use std::collections::HashMap;

use serde_json::Value;
use sestina_table::DatePattern;
use sestina_table::keyword::{DATE_FORMAT, NOT_BLANK, VALIDATE};

use super::Reader;
use crate::access::is_identifier;
use crate::diagnostic::Diagnostic;
use crate::model::{Assertion, Condition, Schema, ValueKey};
use crate::yaml::Node;

pub(super) const KEEP_UNKNOWN: &str = "x-keep-unknown";

impl<'a> Reader<'a, '_> {
    pub(super) fn extensions(&mut self, node: Node<'a>, schema: &mut Schema) {
        schema.code_name = self.text(node, "x-rust-name");
        schema.code_type = self.text(node, "x-rust-type");
        schema.envelope = self.stated_envelope(node);
        schema.error_body = self.stated_error_body(node);
        let identifier = |value: Node<'a>| {
            value
                .text()
                .filter(|name| is_identifier(name))
                .map(str::to_owned)
        };
        schema.custom_check = self.field(
            node,
            VALIDATE,
            "the name of a check, such as `brand_exists`",
            identifier,
        );
        schema.messages = self.messages(node);
        schema.required_when = self.conditions(node);
        if self.flag(node, NOT_BLANK) == Some(true) {
            schema.assertions.push(Assertion::NotBlank);
        }
        self.date_format(node, schema);
        schema.keeps_unknown = self.flag(node, KEEP_UNKNOWN);
        if let Some(values) = &schema.values {
            schema.value_descriptions = per_value(node, "x-enum-descriptions", values);
            schema.value_names = per_value(node, "x-enum-varnames", values);
        }
    }

    /// The document's pattern is for each date and time that has none of its own.
    fn date_format(&mut self, node: Node<'a>, schema: &mut Schema) {
        let is_date_time = matches!(
            schema.format.as_deref(),
            Some("date-time" | "date-time-local")
        );
        let holder = if is_date_time && node.get(DATE_FORMAT).is_none() {
            self.root
        } else {
            node
        };
        let (Some(pattern), Some(at)) = (self.text(holder, DATE_FORMAT), holder.get(DATE_FORMAT))
        else {
            return;
        };
        if let Err(why) = DatePattern::parse(&pattern) {
            let error =
                Diagnostic::error(at.span(), format!("this date format can't be used: {why}"));
            self.diagnostics.push(
                error.help(
                    "the fields are yyyy, yy, MM, MMM, dd, HH, hh, mm, ss, SSS, a, XXX and Z",
                ),
            );
        }
        schema.assertions.push(Assertion::DateFormat(pattern));
        // The stated pattern takes the place of RFC 3339.
        schema
            .format
            .take_if(|format| is_date_time || matches!(format.as_str(), "date" | "time"));
    }

    fn conditions(&mut self, node: Node<'a>) -> Vec<Condition> {
        let condition = |(property, wanted): (&str, Node<'_>)| Condition {
            property: property.to_owned(),
            values: if wanted.is_list() {
                wanted.items().map(Node::to_json).collect()
            } else {
                vec![wanted.to_json()]
            },
        };
        let conditions = |map: Node<'a>| {
            Some(map.entries().map(condition).collect::<Vec<_>>()).filter(|all| !all.is_empty())
        };
        self.field(
            node,
            "x-required-when",
            "a map such as `{kind: BUSINESS}`",
            conditions,
        )
        .unwrap_or_default()
    }
}

/// openapi-generator writes these as a list beside `enum`, and Redocly as a map from each value.
fn per_value(node: Node<'_>, keyword: &str, values: &[Value]) -> Vec<Option<String>> {
    let Some(texts) = node.get(keyword) else {
        return Vec::new();
    };
    let written: Vec<_> = node.get("enum").into_iter().flat_map(Node::items).collect();
    let described: Vec<_> = match texts.is_list() {
        true => written
            .iter()
            .map(|item| item.to_json())
            .zip(texts.items())
            .collect(),
        false => written
            .iter()
            .filter_map(|item| Some((item.to_json(), texts.get(item.text()?)?)))
            .collect(),
    };
    // Reversed, so that the first of two equal values counts.
    let by_value: HashMap<_, _> = described
        .iter()
        .rev()
        .map(|(value, text)| (ValueKey::of(value), *text))
        .collect();
    values
        .iter()
        .map(|value| {
            by_value
                .get(&ValueKey::of(value))?
                .text()
                .map(str::to_owned)
        })
        .collect()
}
