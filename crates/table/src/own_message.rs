//! The message that a contract gives a constraint, as in `x-pattern-message`.

use serde_json::Value;

use crate::judge::referenced_key;
use crate::keyword::MESSAGES;

/// What Bean Validation's `@Size` has for a `max` that is not set.
const NO_MAXIMUM: i32 = i32::MAX;

#[derive(Debug, Clone, PartialEq)]
pub struct OwnMessage {
    /// Words, or a key in braces.
    pub text: String,
    /// The constraint's bounds, under Bean Validation's names and in Spring's order.
    pub arguments: Vec<(&'static str, String)>,
}

/// `schemas` are those that judge the value, from the outermost to the one that has the keyword.
pub(crate) fn of_keyword(schemas: &[&Value], keyword: &str) -> Option<OwnMessage> {
    let text = schemas
        .iter()
        .find_map(|schema| schema[MESSAGES][keyword].as_str())?;
    let owner = schemas.last()?;
    let bound = |keyword: &str| schemas.iter().rev().find_map(|schema| schema.get(keyword));
    let arguments = match keyword.split_at_checked(3) {
        Some(("min" | "max", counted @ ("Length" | "Items" | "Properties"))) => {
            let most =
                bound(&format!("max{counted}")).map_or(NO_MAXIMUM.to_string(), Value::to_string);
            let least = bound(&format!("min{counted}")).map_or("0".to_owned(), Value::to_string);
            vec![("max", most), ("min", least)]
        }
        _ => match &owner[keyword] {
            Value::String(pattern) if keyword == "pattern" => vec![("regexp", pattern.clone())],
            Value::Number(bound) => vec![("value", bound.to_string())],
            _ => Vec::new(),
        },
    };
    Some(OwnMessage {
        text: text.to_owned(),
        arguments,
    })
}

/// A property that is missing has its message in its own schema, which any part of the object's may
/// declare.
pub(crate) fn of_missing(document: &Value, object: &Value, name: &str) -> Option<OwnMessage> {
    let declarations = parts(document, object)
        .into_iter()
        .filter_map(|part| part["properties"].get(name));
    let schemas: Vec<_> = declarations
        .flat_map(|declaration| parts(document, declaration))
        .collect();
    of_keyword(&schemas, "required")
}

/// The schema, and all that it refers to or has in `allOf`.
fn parts<'v>(document: &'v Value, schema: &'v Value) -> Vec<&'v Value> {
    let schema = referenced_key(schema).map_or(schema, |key| &document["$defs"][key]);
    let members = schema["allOf"].as_array().into_iter().flatten();
    let mut all = vec![schema];
    all.extend(members.flat_map(|member| parts(document, member)));
    all
}

/// Follows the judge's path to a keyword. Gives the schemas on its last stretch, which all judge
/// the same value, and the keyword.
pub(crate) fn along<'v, 'p>(
    document: &'v Value,
    path: &'p str,
) -> Option<(Vec<&'v Value>, &'p str)> {
    let (path, keyword) = path.rsplit_once('/')?;
    let mut steps = path.split('/').skip(1);
    let mut schemas = vec![document];
    while let Some(step) = steps.next() {
        let current = *schemas.last()?;
        let next = match step {
            "$ref" => document["$defs"].get(referenced_key(current)?)?,
            "allOf" | "anyOf" | "oneOf" | "dependentSchemas" | "properties"
            | "patternProperties" | "prefixItems" => {
                current.pointer(&format!("/{step}/{}", steps.next()?))?
            }
            _ => current.get(step)?,
        };
        if !matches!(
            step,
            "$ref" | "allOf" | "anyOf" | "oneOf" | "dependentSchemas" | "then" | "else"
        ) {
            schemas.clear();
        }
        schemas.push(next);
    }
    Some((schemas, keyword))
}
