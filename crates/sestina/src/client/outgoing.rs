use percent_encoding::percent_decode_str;
use poem::http::header::{ACCEPT, ACCEPT_ENCODING, CONTENT_LENGTH, CONTENT_TYPE};
use poem::http::{HeaderMap, HeaderValue, Method};

use super::bodies::Body;

/// A shorter value is more likely a word of a refusal's own text.
const LEAST_SECRET_BYTES: usize = 8;

/// A request before it has an address.
pub(super) struct OutgoingRequest {
    pub method: Method,
    /// Percent-encoded, as is each pair of the query.
    pub path: String,
    pub query: Vec<String>,
    pub headers: HeaderMap,
    pub body: Body,
}

impl OutgoingRequest {
    pub fn add_framing(&mut self) {
        // With no such header, a server may choose any coding.
        let coding = self.headers.entry(ACCEPT_ENCODING);
        coding.or_insert(HeaderValue::from_static("identity"));

        // Some servers answer 411 to such a request with no length, also if it has no body.
        let takes_body = [Method::POST, Method::PUT, Method::PATCH].contains(&self.method);
        if let Some(size) = self.body.size().filter(|size| takes_body || *size > 0) {
            self.headers.insert(CONTENT_LENGTH, size.into());
        }
    }

    /// Any header, cookie or parameter may be a key. The longest come first.
    pub fn secrets(&self) -> Vec<String> {
        let headers = self.headers.iter();
        let set = headers
            .filter(|(name, value)| value.is_sensitive() && ![ACCEPT, CONTENT_TYPE].contains(name));
        let lines = set.map(|(_, value)| String::from_utf8_lossy(value.as_bytes()).into_owned());

        let mut secrets = Vec::new();
        for line in lines.chain(self.query.iter().cloned()) {
            for word in line
                .split([' ', ';', '='])
                .filter(|word| word.len() >= LEAST_SECRET_BYTES)
            {
                secrets.push(word.to_owned());
                secrets.push(percent_decode_str(word).decode_utf8_lossy().into_owned());
            }
        }
        secrets.sort_by_key(|secret| std::cmp::Reverse(secret.len()));
        secrets
    }
}
