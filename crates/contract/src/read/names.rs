//! Names a schema by where it stands, so that the name doesn't depend on what else the contract
//! holds.

use std::collections::HashMap;

use crate::model::Name;
use crate::yaml::{Node, NodeId};

pub(super) fn name_of(node: Node<'_>, given: &HashMap<NodeId, Name>) -> Name {
    let root = node.file.root();
    let stem = root
        .file
        .source
        .path
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy();
    let mut name = given
        .get(&root.id())
        .cloned()
        .unwrap_or_else(|| declared(&stem));
    let trail = node.trail();
    let mut steps = trail.iter().map(|(key, node)| (key.as_str(), *node));
    while let Some((key, mut at)) = steps.next() {
        let holder = at;
        let mut next_key = || {
            let (key, next) = steps.next().unwrap_or(("", at));
            at = next;
            (key, next)
        };
        name = match key {
            "components" => match (next_key().0, next_key().0) {
                ("schemas", component) => declared(component),
                (_, component) => Name::default().with(component),
            },
            "schemas" | "$defs" | "definitions" => declared(next_key().0),
            "paths" | "webhooks" => {
                next_key();
                Name::default()
            }
            "properties" | "headers" => name.with(next_key().0),
            "parameters" => {
                let (key, parameter) = next_key();
                name.with(parameter.text_of("name").unwrap_or(key))
            }
            "requestBody" => name.with("request"),
            "responses" => name
                .with(status_word(holder, next_key().0))
                .with("response"),
            "content" => name.with(media_word(holder, next_key().0)),
            "oneOf" | "anyOf" => {
                let (index, branch) = next_key();
                name.with(&branch_word(holder, index, branch))
            }
            "allOf" | "patternProperties" | "dependentSchemas" => {
                next_key();
                name.with(if key == "patternProperties" {
                    "value"
                } else {
                    ""
                })
            }
            "items" => name.with("item"),
            "additionalProperties" => name.with("value"),
            "schema" | "itemSchema" | "contentSchema" => name.with(""),
            _ if holder
                .parent()
                .is_some_and(|parent| parent.id() == root.id())
                && holder.is_map()
                && !is_schema(root) =>
            {
                declared(key)
            }
            _ => name.with(key),
        };
        if let Some(given) = given.get(&at.id()) {
            name = given.clone();
        }
    }
    name
}

pub(super) fn declared(word: &str) -> Name {
    Name {
        words: vec![word.to_owned()],
        declared: true,
    }
}

fn is_schema(node: Node<'_>) -> bool {
    ["type", "properties", "allOf", "$schema", "if", "not"]
        .iter()
        .any(|key| node.get(key).is_some())
}

/// The first success is the plain "response".
fn status_word<'s>(responses: Node<'_>, status: &'s str) -> &'s str {
    let first_success = responses
        .entries()
        .map(|(status, _)| status)
        .filter(|status| status.starts_with('2'))
        .min();
    if first_success == Some(status) {
        ""
    } else {
        status
    }
}

fn media_word<'m>(content: Node<'_>, media_type: &'m str) -> &'m str {
    let is_first = content
        .entries()
        .next()
        .is_some_and(|(first, _)| first == media_type);
    if is_first {
        ""
    } else {
        media_type.rsplit(['/', '.']).next().unwrap_or_default()
    }
}

fn branch_word(branches: Node<'_>, index: &str, branch: Node<'_>) -> String {
    let is_null = |node: Node<'_>| {
        node.get("type")
            .is_some_and(|kind| kind.is_null() || kind.text() == Some("null"))
    };
    if branches
        .items()
        .all(|other| other.id() == branch.id() || is_null(other))
    {
        return String::new();
    }
    fn only_value(schema: Node<'_>) -> Option<&str> {
        let listed = schema
            .get("enum")
            .filter(|values| values.items().count() == 1);
        schema
            .get("const")
            .or_else(|| listed?.items().next())?
            .text()
    }
    let tag = || {
        branch
            .get("properties")?
            .entries()
            .find_map(|(_, property)| only_value(property))
    };
    let position = || {
        format!(
            "option {}",
            index.parse::<usize>().map_or(0, |index| index + 1)
        )
    };
    branch
        .text_of("title")
        .or_else(tag)
        .map_or_else(position, str::to_owned)
}
