//! A request's `Content-Type`: which declared media type it is, and how its text is encoded.

use bytes::Bytes;
use encoding_rs::{Encoding, UTF_8};
use mime::Mime;
use percent_encoding::{NON_ALPHANUMERIC, percent_decode, utf8_percent_encode};
use sestina_table::{Body, Content, Payload};

use crate::base::headers::split_outside_quotes;

/// These say how a body is written, and not which of several it is.
const ENCODING_PARAMETERS: [&str; 2] = ["charset", "boundary"];

/// The index of the declaration that a request falls under, and how to read it.
pub(super) fn choose<'b>(body: &'b Body, given: &Mime) -> Option<(usize, &'b Content)> {
    if let [only] = body.contents.as_slice()
        && only.other_encodings.is_empty()
        && only.media_type == given.as_ref()
    {
        return Some((0, only));
    }
    let (index, declared) = closest(&body.contents, given)?;
    let encoding = closest(&declared.other_encodings, given).map_or(declared, |(_, other)| other);
    Some((index, encoding))
}

/// The most specific one: `image/png` before `image/*` before `*/*`.
fn closest<'c>(contents: &'c [Content], given: &Mime) -> Option<(usize, &'c Content)> {
    let ranked = contents
        .iter()
        .enumerate()
        .filter_map(|own| Some((own, closeness(&own.1.media_type, given)?)));
    ranked
        .rev()
        .max_by_key(|(_, closeness)| *closeness)
        .map(|(own, _)| own)
}

/// `None` if the request is not of the declared type.
fn closeness(declared: &str, given: &Mime) -> Option<usize> {
    let mut pieces = split_outside_quotes(declared, ';');
    let essence = pieces.next()?;
    if !essence.eq_ignore_ascii_case(given.essence_str()) {
        let (kind, subtype) = essence.split_once('/')?;
        let has_suffix = |suffix: &str| given.suffix().is_some_and(|own| own == suffix);
        let covers_subtype = subtype == "*" || subtype.strip_prefix("*+").is_some_and(has_suffix);
        let is_of_kind = kind.eq_ignore_ascii_case(given.type_().as_str()) && covers_subtype;
        return if is_of_kind {
            Some(1)
        } else {
            (kind == "*").then_some(0)
        };
    }

    let mut closeness = 2;
    for (name, wanted) in pieces.filter_map(|piece| piece.split_once('=')) {
        let name = name.trim().to_ascii_lowercase();
        let Some(own) = given.get_param(name.as_str()) else {
            continue;
        };
        if own
            .as_str()
            .eq_ignore_ascii_case(wanted.trim().trim_matches('"'))
        {
            closeness += 1;
        } else if !ENCODING_PARAMETERS.contains(&name.as_str()) {
            // Read as `version=1`, a body of `version=3` would lose its fields.
            return None;
        }
    }
    Some(closeness)
}

pub(super) enum Undecodable {
    UnknownCharset,
    /// The bytes are not text in the encoding of this name.
    Malformed(&'static str),
}

pub(super) fn as_utf8(
    bytes: Bytes,
    media_type: &Mime,
    payload: Payload,
) -> Result<Bytes, Undecodable> {
    let encoding = media_type
        .get_param(mime::CHARSET)
        .map_or(Some(UTF_8), |label| encoding_named(label.as_str()));
    // JSON is UTF-8 by definition, though Java's clients label it ISO-8859-1 unless they are told
    // otherwise.
    let is_mislabelled = || {
        payload == Payload::Json
            && encoding.is_some_and(Encoding::is_single_byte)
            && str::from_utf8(&bytes).is_ok()
    };
    if encoding == Some(UTF_8) || is_mislabelled() {
        return Ok(if bytes.starts_with("\u{FEFF}".as_bytes()) {
            bytes.slice(3..)
        } else {
            bytes
        });
    }

    let encoding = encoding.ok_or(Undecodable::UnknownCharset)?;
    let text = if payload == Payload::Form && encoding.is_ascii_compatible() {
        form_as_utf8(&bytes, encoding)
    } else {
        let (text, _, has_errors) = encoding.decode(&bytes);
        (!has_errors).then(|| text.into_owned())
    };
    text.map(Bytes::from)
        .ok_or(Undecodable::Malformed(encoding.name()))
}

pub(super) fn encoding_named(label: &str) -> Option<&'static Encoding> {
    // MySQL's names for it, which clients copy from their database's settings.
    let is_utf8 = ["utf8mb4", "utf8mb3"]
        .iter()
        .any(|name| label.eq_ignore_ascii_case(name));
    if is_utf8 {
        Some(UTF_8)
    } else {
        Encoding::for_label(label.as_bytes())
    }
}

/// A form's charset is that of the bytes behind its percent-escapes, so `%E8` may be `è`.
fn form_as_utf8(form: &[u8], encoding: &'static Encoding) -> Option<String> {
    let is_delimiter = |byte: &u8| b"&=,+".contains(byte);
    let mut converted = String::new();
    for piece in form.split_inclusive(is_delimiter) {
        let delimiter = piece.last().filter(|last| is_delimiter(last));
        let bytes: Vec<u8> =
            percent_decode(&piece[..piece.len() - delimiter.iter().len()]).collect();
        let text = match str::from_utf8(&bytes) {
            // Such a run of bytes is next to never meant as Latin letters.
            Ok(text) if encoding.is_single_byte() => text.into(),
            _ => encoding.decode_without_bom_handling_and_without_replacement(&bytes)?,
        };
        converted.extend(utf8_percent_encode(&text, NON_ALPHANUMERIC));
        converted.extend(delimiter.copied().map(char::from));
    }
    Some(converted)
}
