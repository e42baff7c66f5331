//! A response header's text as it is sent.

use percent_encoding::{CONTROLS, utf8_percent_encode};
use poem::http::header::{CONTENT_DISPOSITION, CONTENT_LOCATION, LINK, LOCATION};
use poem::http::{HeaderName, HeaderValue};

use super::Disposition;

/// Text outside ASCII goes in the header's own escaping if it has one, and otherwise as UTF-8.
/// `None` for text with a control character.
pub(crate) fn encoded_header(name: &HeaderName, text: &str) -> Option<HeaderValue> {
    if text.contains(|letter: char| letter.is_control() && letter != '\t') {
        return None;
    }
    let escaped = match *name {
        _ if text.is_ascii() => return HeaderValue::from_str(text).ok(),
        CONTENT_DISPOSITION => Disposition::parse(text).to_ascii(),
        LOCATION | CONTENT_LOCATION => escape_outside_ascii(text),
        LINK => escape_targets(text),
        _ => text.to_owned(),
    };
    HeaderValue::from_bytes(escaped.as_bytes()).ok()
}

fn escape_outside_ascii(url: &str) -> String {
    utf8_percent_encode(url, CONTROLS).to_string()
}

/// Those of `<url>; rel="next", <url>; …`.
fn escape_targets(links: &str) -> String {
    let piece = |piece: &str| match piece.ends_with('>') {
        true => escape_outside_ascii(piece),
        false => piece.to_owned(),
    };
    links.split_inclusive(['<', '>']).map(piece).collect()
}
