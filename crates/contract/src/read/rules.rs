//! `x-etag`, `x-cache-control`, `x-rate-limit` and `x-refuse-unknown`.

use sestina_table::{HttpRules, RateLimit};

use super::Reader;
use crate::Edition;
use crate::diagnostic::Diagnostic;
use crate::yaml::Node;

const RATE_LIMIT_KEYS: [&str; 3] = ["requests", "seconds", "by"];
/// What is counted stays in memory for so long.
const MOST_SECONDS: u32 = 86_400;

/// Many gateways have an `x-rate-limit` of their own, some with `requests` beside other keys.
pub(super) fn is_our_rate_limit(value: Node<'_>) -> bool {
    let ours = value
        .entries()
        .filter(|(key, _)| RATE_LIMIT_KEYS.contains(key));
    let ours = ours.count();
    value.as_bool() == Some(false) || ours > 1 || (ours == 1 && value.entries().count() == 1)
}

impl<'a> Reader<'a, '_> {
    pub(super) fn http_rules(&mut self, operation: Node<'a>, tags: &[String]) -> HttpRules {
        HttpRules {
            versioned_entity: self.versioned_entity(operation, tags),
            cache_control: self.cache_control(operation),
            rate_limit: self.rate_limit(operation),
            refuses_unknown_but: self
                .inherited_flag(operation, "x-refuse-unknown")
                .then(Vec::new),
        }
    }

    fn versioned_entity(&mut self, operation: Node<'a>, tags: &[String]) -> Option<String> {
        let read = |value: Node<'a>| match value.as_bool() {
            Some(is_on) => Some(is_on.then(|| tags.first().cloned().unwrap_or_default())),
            None => Some(Some(value.get("entity")?.text()?.to_owned())),
        };
        self.field(operation, "x-etag", "`true`, or `{entity: Name}`", read)?
    }

    fn cache_control(&mut self, operation: Node<'a>) -> Option<String> {
        let read = |value: Node<'a>| {
            let text = value.text()?.trim();
            let is_header = text.bytes().all(|byte| (b' '..=b'~').contains(&byte));
            match value.as_bool() {
                Some(false) => Some(None),
                Some(true) => None,
                None => (is_header && !text.is_empty()).then(|| Some(text.to_owned())),
            }
        };
        let expected = "a header's value, such as `no-store`, or `false`";
        self.field(operation, "x-cache-control", expected, read)
            .or_else(|| self.field(self.root, "x-cache-control", expected, read))?
    }

    fn rate_limit(&mut self, operation: Node<'a>) -> Option<RateLimit> {
        let mut stated = [operation, self.root]
            .into_iter()
            .filter_map(|owner| owner.get("x-rate-limit"));
        let map = stated.find(|value| is_our_rate_limit(*value))?;
        if !map.is_map() {
            return None;
        }

        let (place, message) = match rate_limit_in(map) {
            Ok(limit) => return Some(limit),
            Err(mistake) => mistake,
        };
        if self.edition >= Edition::Two {
            self.error(place, message);
        } else {
            // An earlier release built this contract, when it was another tool's alone.
            let warning = Diagnostic::warning(place.key_span(), message);
            self.diagnostics
                .push(warning.help("no rate is limited until this is mended"));
        }
        None
    }
}

/// The error has its place.
fn rate_limit_in(map: Node<'_>) -> Result<RateLimit, (Node<'_>, String)> {
    if let Some((key, value)) = map
        .entries()
        .find(|(key, _)| !RATE_LIMIT_KEYS.contains(key))
    {
        return Err((
            value,
            format!("`x-rate-limit` takes `requests`, `seconds` and `by`, and not `{key}`"),
        ));
    }
    let whole_number = |key: &str, most: u32| {
        let value = map
            .get(key)
            .ok_or((map, format!("`{key}` is missing here")))?;
        let number = value
            .to_json()
            .as_u64()
            .and_then(|own| u32::try_from(own).ok());
        let wrong = (
            value,
            format!("`{key}` must be a whole number from 1 to {most}"),
        );
        number.filter(|own| (1..=most).contains(own)).ok_or(wrong)
    };
    let is_by_address = match map.get("by") {
        None => false,
        Some(by) => match by.text() {
            Some("caller") => false,
            Some("address") => true,
            _ => return Err((by, "`by` must be `caller` or `address`".to_owned())),
        },
    };
    Ok(RateLimit {
        requests: whole_number("requests", u32::MAX)?,
        seconds: whole_number("seconds", MOST_SECONDS)?,
        is_by_address,
    })
}
