//! `x-paged`, `x-envelope` and `x-error-body`, each of which is `true` or a map.

use serde_json::Value;

use super::Reader;
use crate::diagnostic::Diagnostic;
use crate::files::nearest;
use crate::model::{StatedErrorBody, StatedFields, StatedName, StatedPaging};
use crate::yaml::Node;

const PAGED_KEYS: &[&str] = &[
    "parameters",
    "fields",
    "headers",
    "omit",
    "sortable",
    "firstPage",
    "maxSize",
    "offsetWins",
];
const ENVELOPE_KEYS: &[&str] = &["fields", "omit"];
const ERROR_BODY_KEYS: &[&str] = &["fields", "omit", "status", "validationStatus", "codes"];

/// Whether a map under one of these extensions is Sestina's, and not another tool's.
pub(super) fn is_our_map(extension: &str, map: Node<'_>) -> bool {
    let keys = match extension {
        "x-paged" => PAGED_KEYS,
        "x-envelope" => ENVELOPE_KEYS,
        _ => ERROR_BODY_KEYS,
    };
    map.entries().any(|(key, _)| keys.contains(&key))
}

impl<'a> Reader<'a, '_> {
    pub(super) fn stated_paging(&mut self, operation: Node<'a>) -> Option<StatedPaging> {
        let map = self.true_or_map(operation, "x-paged", PAGED_KEYS)?;
        let max_size = |value: Node<'a>| {
            let size = u32::try_from(value.to_json().as_u64()?).ok()?;
            (size > 0).then_some(size)
        };
        let spring_paginated = operation.get("x-spring-paginated");
        Some(StatedPaging {
            parameters: self.stated_names(map, "parameters"),
            fields: self.stated_fields(map),
            headers: self.stated_names(map, "headers"),
            sortable: self.names(map, "sortable"),
            first_page: self.field(map, "firstPage", "a number such as `0`", |value| {
                value.to_json().as_u64()
            }),
            max_size: self.field(map, "maxSize", "a number such as `100`", max_size),
            offset_wins: self.flag(map, "offsetWins"),
            is_spring_paginated: spring_paginated.and_then(Node::as_bool) == Some(true),
        })
    }

    pub(super) fn stated_envelope(&mut self, holder: Node<'a>) -> Option<StatedFields> {
        let map = self.true_or_map(holder, "x-envelope", ENVELOPE_KEYS)?;
        Some(self.stated_fields(map))
    }

    pub(super) fn stated_error_body(&mut self, schema: Node<'a>) -> Option<StatedErrorBody> {
        let map = self.true_or_map(schema, "x-error-body", ERROR_BODY_KEYS)?;
        // These three may have no body.
        let status = |value: Node<'a>| {
            let status = u16::try_from(value.to_json().as_u64()?).ok()?;
            ((200..600).contains(&status) && ![204, 205, 304].contains(&status)).then_some(status)
        };
        let codes = |codes: Node<'a>| {
            let entry = |(code, own): (&str, Node<'_>)| {
                let own = Some(own.to_json()).filter(|own| own.is_string() || own.is_i64())?;
                Some((code.to_owned(), own))
            };
            let entries: Option<Vec<(String, Value)>> = codes.entries().map(entry).collect();
            entries.filter(|_| codes.is_map())
        };
        let codes = self.field(
            map,
            "codes",
            "a map such as `{VALIDATION_ERROR: E1001}`",
            codes,
        );
        Some(StatedErrorBody {
            fields: self.stated_fields(map),
            status: self.field(
                map,
                "status",
                "a status that has a body, such as `200`",
                status,
            ),
            validation_status: self.field(
                map,
                "validationStatus",
                "a status that has a body, such as `422`",
                status,
            ),
            codes: codes.into_iter().flatten().collect(),
        })
    }

    /// `true` is like a map with nothing in it.
    fn true_or_map(
        &mut self,
        holder: Node<'a>,
        extension: &str,
        keys: &[&'static str],
    ) -> Option<Node<'a>> {
        let read = |value: Node<'a>| (value.is_map() || value.as_bool().is_some()).then_some(value);
        let value = self.field(holder, extension, "`true`, `false` or a map", read)?;
        for (key, entry) in value.entries().filter(|(key, _)| !keys.contains(key)) {
            let help = match nearest(key, keys.iter().copied()) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => format!("it takes {}", keys.join(", ")),
            };
            let message = format!("`{key}` means nothing in `{extension}`");
            self.diagnostics
                .push(Diagnostic::error(entry.key_span(), message).help(help));
        }
        (value.as_bool() != Some(false)).then_some(value)
    }

    /// A role may have a list, for a body that says one thing in several fields.
    fn stated_fields(&mut self, map: Node<'a>) -> StatedFields {
        let mut names = Vec::new();
        for (role, value) in self.entries(map, "fields") {
            let mut listed: Vec<_> = value.items().collect();
            if listed.is_empty() {
                listed.push(value);
            }
            for name in listed {
                names.extend(self.stated_name(role, name));
            }
        }
        StatedFields {
            is_map: map.is_map(),
            names,
            omitted: self.names(map, "omit"),
        }
    }

    fn stated_names(&mut self, map: Node<'a>, key: &str) -> Vec<StatedName> {
        let mut names = Vec::new();
        for (role, name) in self.entries(map, key) {
            names.extend(self.stated_name(role, name));
        }
        names
    }

    fn stated_name(&mut self, role: &str, name: Node<'a>) -> Option<StatedName> {
        let Some(text) = name.text() else {
            self.error(name, format!("`{role}` must be a name"));
            return None;
        };
        Some(StatedName {
            span: name.key_span(),
            role: role.to_owned(),
            name: text.to_owned(),
        })
    }
}
