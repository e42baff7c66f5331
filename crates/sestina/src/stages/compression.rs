//! Sends a large answer as gzip, to a client that asks for it.

use std::io::{self, Write};

use bytes::Bytes;
use flate2::write::GzEncoder;
use poem::Response;
use poem::http::header::{
    ACCEPT_ENCODING, CACHE_CONTROL, CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_RANGE, CONTENT_TYPE,
    ETAG, VARY,
};
use poem::http::{HeaderMap, HeaderValue};

use super::etag::GZIP_MARK;
use super::whole_body;
use crate::base::headers;
use crate::base::settings::{Setting, Settings};
use crate::request::RequestContext;

const COMPRESSION: Setting = Setting::new(
    "SESTINA_COMPRESSION",
    "`on` sends large answers as gzip, to clients that ask",
)
.must_be("`on` or `off`", |text| ["on", "off"].contains(&text));
pub(crate) const SETTINGS: &[Setting] = &[COMPRESSION];

/// Less fits one packet either way.
const LEAST_BYTES: usize = 1024;
/// More would keep other requests waiting for their thread.
const MOST_BYTES_IN_PLACE: usize = 128 << 10;
/// Higher levels take several times as long, for a few percent.
const LEVEL: u32 = 3;
const SECRET_WORDS: [&str; 6] = ["token", "secret", "password", "apikey", "api_key", "jwt"];

pub(super) fn is_on(by_app: bool, settings: &Settings) -> bool {
    settings
        .get(&COMPRESSION)
        .map_or(by_app, |text| text == "on")
}

pub(crate) async fn apply(request: &RequestContext, response: &mut Response) {
    if !may_be_compressed(response.headers()) {
        return;
    }
    let Some(plain) = whole_body::of(response).await else {
        return;
    };
    if plain.len() < LEAST_BYTES {
        return;
    }
    let vary = HeaderValue::from_static("Accept-Encoding");
    response.headers_mut().append(VARY, vary);
    if !takes_gzip(&request.headers) || holds_a_secret(&plain) {
        return;
    }

    let compressed = if plain.len() > MOST_BYTES_IN_PLACE {
        let task = tokio::task::spawn_blocking(move || gzip(&plain));
        task.await.unwrap_or_else(|stopped| Err(stopped.into()))
    } else {
        gzip(&plain)
    };
    // The plain body is still in place.
    let Ok(compressed) = compressed else {
        return;
    };
    response.set_body(compressed);
    let headers = response.headers_mut();
    headers.insert(CONTENT_ENCODING, HeaderValue::from_static("gzip"));
    headers.remove(CONTENT_LENGTH);
    if let Some(tag) = headers.get(ETAG).and_then(marked) {
        headers.insert(ETAG, tag);
    }
}

fn may_be_compressed(response: &HeaderMap) -> bool {
    let media_type = response
        .get(CONTENT_TYPE)
        .and_then(|value| value.to_str().ok());
    let media_type = media_type.unwrap_or_default();
    let is_text = ["text", "json", "xml", "javascript", "yaml"]
        .iter()
        .any(|word| media_type.contains(word));
    let is_forbidden = headers::list(response, CACHE_CONTROL).any(|word| {
        word.eq_ignore_ascii_case("no-transform") || word.eq_ignore_ascii_case("no-store")
    });
    let is_final = response.contains_key(CONTENT_ENCODING) || response.contains_key(CONTENT_RANGE);
    is_text && !is_forbidden && !is_final
}

fn takes_gzip(request: &HeaderMap) -> bool {
    let is_wanted = |wanted: &str| {
        headers::list(request, ACCEPT_ENCODING).find_map(|entry| {
            let (coding, weight) = entry.split_once(';').unwrap_or((entry, "q=1"));
            let weight = weight
                .split_once('=')
                .and_then(|(_, number)| number.trim().parse().ok());
            let is_it = coding.trim().eq_ignore_ascii_case(wanted);
            is_it.then_some(weight.is_some_and(|weight: f32| weight > 0.0))
        })
    };
    is_wanted("gzip")
        .or_else(|| is_wanted("*"))
        .unwrap_or(false)
}

/// The length of compressed text tells an eavesdropper whether a guess, which the answer repeats,
/// matches a secret beside it.
fn holds_a_secret(body: &[u8]) -> bool {
    let text = String::from_utf8_lossy(body).to_ascii_lowercase();
    let names_one = |before_text: &str| {
        let name = before_text.rsplit('"').next().unwrap_or_default();
        // A page's token is only a place in a list.
        SECRET_WORDS.iter().any(|word| name.contains(word)) && !name.contains("page")
    };
    // A JWT's second part starts as JSON does in Base64.
    text.contains(".eyj") || text.split("\":\"").any(names_one)
}

fn gzip(plain: &[u8]) -> io::Result<Bytes> {
    let room = Vec::with_capacity(plain.len() / 4);
    let mut encoder = GzEncoder::new(room, flate2::Compression::new(LEVEL));
    encoder.write_all(plain)?;
    encoder.finish().map(Bytes::from)
}

fn marked(tag: &HeaderValue) -> Option<HeaderValue> {
    let open = tag.to_str().ok()?.strip_suffix('"')?;
    HeaderValue::try_from(format!("{open}{GZIP_MARK}\"")).ok()
}
