//! The headers that both the server and the client know, and how they are read.

use std::time::{Duration, SystemTime};

use mime::Mime;
use poem::http::header::{DATE, RETRY_AFTER};
use poem::http::{HeaderMap, HeaderName};

pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
pub const TRACE_PARENT: HeaderName = HeaderName::from_static("traceparent");
pub const IDEMPOTENCY_KEY: &str = "idempotency-key";

/// The members of a header that is a list, on however many lines it came.
pub fn list(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &str> {
    let lines = headers.get_all(name).into_iter();
    let lines = lines.filter_map(|line| str::from_utf8(line.as_bytes()).ok());
    lines.flat_map(|line| split_outside_quotes(line, ','))
}

/// The pieces are trimmed, and the empty ones left out.
pub fn split_outside_quotes(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let is_separator = move |letter: char| {
        is_quoted ^= letter == '"';
        letter == separator && !is_quoted
    };
    text.split(is_separator)
        .map(str::trim)
        .filter(|piece| !piece.is_empty())
}

/// HTTP allows white space around a `;`, and an empty parameter, which the `mime` crate refuses.
pub fn media_type(text: &str) -> Option<Mime> {
    if text == "application/json" {
        return Some(mime::APPLICATION_JSON);
    }
    let pieces: Vec<_> = split_outside_quotes(text, ';').collect();
    pieces.join("; ").parse().ok()
}

/// The wait that `Retry-After` asks for, in seconds or as a date.
pub fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let text = |name| headers.get(name)?.to_str().ok();
    let asked = text(RETRY_AFTER)?;
    if let Ok(seconds) = asked.parse() {
        return Some(Duration::from_secs(seconds));
    }
    // The sender's own clock is the one that the date is by.
    let sent = text(DATE).and_then(|date| httpdate::parse_http_date(date).ok());
    let wait = httpdate::parse_http_date(asked)
        .ok()?
        .duration_since(sent.unwrap_or_else(SystemTime::now));
    Some(wait.unwrap_or_default())
}
