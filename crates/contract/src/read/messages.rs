//! The messages that a contract gives its constraints.

use std::collections::BTreeMap;

use sestina_table::keyword::{DATE_FORMAT, MESSAGES, NOT_BLANK};

use super::Reader;
use crate::diagnostic::Diagnostic;
use crate::yaml::Node;

/// openapi-generator's extensions, each with the keywords that its annotation stands for.
const OF_OPENAPI_GENERATOR: [(&str, &str); 5] = [
    ("x-pattern-message", "pattern"),
    (
        "x-size-message",
        "minLength maxLength minItems maxItems minProperties maxProperties",
    ),
    ("x-minimum-message", "minimum exclusiveMinimum"),
    ("x-maximum-message", "maximum exclusiveMaximum"),
    ("x-not-null-message", "required"),
];

/// What else `x-messages` can give a message to.
const OTHER_KEYWORDS: [&str; 7] = [
    "type",
    "enum",
    "format",
    "multipleOf",
    "uniqueItems",
    NOT_BLANK,
    DATE_FORMAT,
];

pub(super) fn has_messages(node: Node<'_>) -> bool {
    let mut extensions = OF_OPENAPI_GENERATOR.iter().map(|(extension, _)| *extension);
    extensions.any(|extension| node.get(extension).is_some()) || node.get(MESSAGES).is_some()
}

impl<'a> Reader<'a, '_> {
    /// By keyword. A parameter's messages count as those of its schema.
    pub(super) fn messages(&mut self, schema: Node<'a>) -> BTreeMap<String, String> {
        let is_its_parameter = |outer: &Node<'a>| {
            outer.get("in").is_some()
                && outer
                    .get("schema")
                    .is_some_and(|own| own.id() == schema.id())
        };
        let parameter = schema.ancestors().take(2).find(is_its_parameter);
        let mut messages = BTreeMap::new();
        for holder in [schema].into_iter().chain(parameter) {
            for (extension, keywords) in OF_OPENAPI_GENERATOR {
                if let Some(text) = holder.get(extension).and_then(Node::text) {
                    let entries = keywords
                        .split(' ')
                        .map(|keyword| (keyword.to_owned(), text.to_owned()));
                    messages.extend(entries);
                }
            }
            for (keyword, text) in holder.get(MESSAGES).into_iter().flat_map(Node::entries) {
                match text.text().filter(|_| takes_a_message(keyword)) {
                    Some(text) => drop(messages.insert(keyword.to_owned(), text.to_owned())),
                    None => {
                        let warning =
                            Diagnostic::warning(text.key_span(), "this message is never used");
                        let help = "write a keyword and text, as in `x-messages: {format: Not an address}`";
                        self.diagnostics.push(warning.help(help));
                    }
                }
            }
        }
        messages
    }
}

fn takes_a_message(keyword: &str) -> bool {
    let mut keywords = OF_OPENAPI_GENERATOR
        .iter()
        .flat_map(|(_, keywords)| keywords.split(' '));
    keywords.any(|known| known == keyword) || OTHER_KEYWORDS.contains(&keyword)
}
