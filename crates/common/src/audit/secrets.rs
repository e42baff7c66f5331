//! What an entry must never hold.

use serde_json::Value;

use crate::is_secret_name;

/// The names of a contract's `writeOnly` and password fields, and the values that a request gave
/// them. The values find a secret that was stored under another name.
#[doc(hidden)]
#[derive(Default)]
pub struct Secrets {
    names: Vec<String>,
    values: Vec<Value>,
    of_whole_rows: &'static [String],
}

impl Secrets {
    pub fn named(names: &[String], of_whole_rows: &'static [String]) -> Self {
        Self {
            names: names.iter().map(|name| letters(name)).collect(),
            values: Vec::new(),
            of_whole_rows,
        }
    }

    /// Notes the secrets in a part of the request, which is the value of `name`.
    pub fn learn(&mut self, name: &str, value: &Value) {
        match value {
            _ if self.names.contains(&letters(name)) => self.learn_whole(value),
            Value::Object(members) => members
                .iter()
                .for_each(|(name, member)| self.learn(name, member)),
            Value::Array(items) => items.iter().for_each(|item| self.learn("", item)),
            _ => {}
        }
    }

    fn learn_whole(&mut self, value: &Value) {
        match value {
            Value::Object(members) => members.values().for_each(|member| self.learn_whole(member)),
            Value::Array(items) => items.iter().for_each(|item| self.learn_whole(item)),
            Value::String(text) if !text.trim().is_empty() => self.values.push(text.trim().into()),
            Value::Number(_) => self.values.push(value.clone()),
            _ => {}
        }
    }

    pub(super) fn names(&self, field: &str) -> bool {
        // A service makes these itself, so no request's schema marks them.
        let name = letters(field);
        let is_issued = ["apikey", "credential"]
            .iter()
            .any(|word| name.contains(word));
        is_secret_name(field) || is_issued || self.names.contains(&name)
    }

    /// Whether any operation marks a field of this name, or a member of its value.
    pub(super) fn are_in_row(&self, field: &str, value: &Value) -> bool {
        let name = letters(field);
        let is_inside = match value {
            Value::Object(members) => members.iter().any(|(name, own)| self.are_in_row(name, own)),
            Value::Array(items) => items.iter().any(|item| self.are_in_row("", item)),
            _ => false,
        };
        is_inside
            || self
                .of_whole_rows
                .iter()
                .any(|secret| letters(secret) == name)
    }

    pub(super) fn are_in(&self, value: &Value) -> bool {
        match value {
            Value::Object(members) => members.values().any(|member| self.are_in(member)),
            Value::Array(items) => items.iter().any(|item| self.are_in(item)),
            Value::String(text) => self.values.iter().any(|secret| secret == text.trim()),
            other => self.values.contains(other),
        }
    }

    /// Removes the secret members of a JSON column's value.
    pub(super) fn strip(&self, value: &mut Value) {
        match value {
            Value::Object(members) => {
                members.retain(|name, _| !self.names(name));
                members.values_mut().for_each(|member| self.strip(member));
            }
            Value::Array(items) => items.iter_mut().for_each(|item| self.strip(item)),
            _ => {}
        }
    }
}

/// `apiKey`, `api_key` and `API-Key` are one name.
fn letters(name: &str) -> String {
    name.chars()
        .filter(|letter| letter.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}
