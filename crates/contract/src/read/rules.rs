//! `x-etag`, `x-cache-control`, `x-rate-limit` and `x-refuse-unknown`.

use sestina_table::{HttpRules, RateLimit};

use super::Reader;
use crate::yaml::Node;

const RATE_LIMIT_KEYS: [&str; 3] = ["requests", "seconds", "by"];
/// What is counted stays in memory for so long.
const MOST_SECONDS: u64 = 86_400;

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

        for (key, value) in map.entries() {
            if !RATE_LIMIT_KEYS.contains(&key) {
                let message =
                    format!("`x-rate-limit` takes `requests`, `seconds` and `by`, and not `{key}`");
                self.error(value, message);
            }
        }
        let by = |value: Node<'a>| value.text().filter(|by| ["caller", "address"].contains(by));
        let by = self.field(map, "by", "`caller` or `address`", by);
        let requests = self.whole_number(map, "requests", u32::MAX.into());
        let seconds = self.whole_number(map, "seconds", MOST_SECONDS);
        Some(RateLimit {
            requests: requests?,
            seconds: seconds?,
            is_by_address: by == Some("address"),
        })
    }

    fn whole_number(&mut self, map: Node<'a>, key: &str, most: u64) -> Option<u32> {
        if map.get(key).is_none_or(Node::is_null) {
            self.error(map, format!("`{key}` is missing here"));
        }
        let read = |value: Node<'a>| {
            let number = value.to_json().as_u64()?;
            u32::try_from(number)
                .ok()
                .filter(|_| (1..=most).contains(&number))
        };
        self.field(map, key, &format!("a whole number from 1 to {most}"), read)
    }
}
