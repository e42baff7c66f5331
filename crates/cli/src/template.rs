//! The files that the CLI writes have `{{name}}` where a value goes.

use std::collections::BTreeMap;

pub type Values = BTreeMap<&'static str, String>;

/// A name with no value stands for nothing.
pub fn filled(template: &str, values: &Values) -> String {
    let mut pieces = template.split("{{");
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for (key, rest) in pieces.filter_map(|piece| piece.split_once("}}")) {
        text.extend([values.get(key).map_or("", String::as_str), rest]);
    }
    text
}
