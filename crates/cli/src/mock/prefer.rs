//! The `Prefer` header (RFC 7240), by which a client picks one of the contract's answers.

use sestina::{Error, RequestHead, Result};
use sestina_contract::{Content, Operation, Response};

#[derive(Default)]
pub struct Preference {
    pub code: Option<u16>,
    example: Option<String>,
}

impl Preference {
    pub fn of_request() -> Result<Self> {
        let head = RequestHead::current();
        let header = head
            .as_ref()
            .and_then(|head| head.header("prefer"))
            .unwrap_or_default();
        let mut preference = Self::default();
        for (name, value) in header
            .split([',', ';'])
            .filter_map(|piece| piece.split_once('='))
        {
            let value = value.trim().trim_matches('"');
            match name.trim().to_ascii_lowercase().as_str() {
                "code" | "status" => {
                    let code = value.parse().ok().filter(|code| (200..600).contains(code));
                    preference.code =
                        Some(code.ok_or_else(|| unknown(format!("`{value}` is not a status")))?);
                }
                "example" => preference.example = Some(value.to_owned()),
                _ => {}
            }
        }
        Ok(preference)
    }

    /// The response to send and its index: the one of the preferred code, or else the first
    /// success.
    pub fn response<'o>(&self, operation: &'o Operation) -> Result<(usize, &'o Response)> {
        let Some(code) = self.code else {
            return operation
                .successes()
                .first()
                .copied()
                .ok_or_else(Error::not_implemented);
        };
        // A code comes before its range, and that before `default`.
        let covering = operation
            .responses
            .iter()
            .enumerate()
            .filter(|(_, response)| response.status.covers(code));
        let closest = covering.min_by_key(|(_, response)| response.status);
        closest.ok_or_else(|| unknown(format!("This operation has no response {code}")))
    }

    /// `None` if no example is asked for by name.
    pub fn example(&self, content: &Content) -> Result<Option<serde_json::Value>> {
        let Some(name) = &self.example else {
            return Ok(None);
        };
        let missing = || {
            let names: Vec<_> = content.named_examples.keys().map(String::as_str).collect();
            unknown(format!(
                "This response has no example `{name}`. It has: {}",
                names.join(", ")
            ))
        };
        content
            .named_examples
            .get(name)
            .cloned()
            .map(Some)
            .ok_or_else(missing)
    }
}

fn unknown(message: String) -> Error {
    Error::bad_request("UNKNOWN_PREFERENCE", message)
}
