//! From a file's bytes to its text, in the encodings that YAML allows.

use std::fs;
use std::io;
use std::path::Path;

use super::json;
use crate::Read;
use crate::diagnostic::{Diagnostic, Source, Span};

const MOST_MEBIBYTES: u64 = 32;

pub(crate) enum ReadError {
    /// The file could not be opened, and this is why.
    Unreadable(String),
    Undecodable(Diagnostic),
}

pub fn read_from_disk(path: &Path) -> io::Result<Vec<u8>> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    if metadata.len() > MOST_MEBIBYTES << 20 {
        return Err(io::Error::other(format!(
            "it is larger than {MOST_MEBIBYTES} MiB; split it with `$ref`"
        )));
    }
    fs::read(path)
}

pub(crate) fn read_text(path: &Path, read: Read<'_>) -> Result<String, ReadError> {
    let bytes = read(path).map_err(|error| ReadError::Unreadable(error.to_string()))?;
    let text = decode(&bytes).map_err(|readable| {
        let source = Source::new(path, format!("{readable}\u{FFFD}"));
        let span = Span::new(&source, readable.len()..source.text.len());
        ReadError::Undecodable(
            Diagnostic::error(span, "this text is not valid Unicode")
                .help("save the file as UTF-8"),
        )
    })?;
    let text = text.trim_start_matches('\u{FEFF}');
    Ok(json::with_controls_escaped(
        text.replace("\r\n", "\n").replace('\r', "\n"),
    ))
}

/// A failure gives the text before the first bad byte. YAML starts with a BOM or an ASCII
/// character, so the first bytes tell the encoding.
fn decode(bytes: &[u8]) -> Result<String, String> {
    match bytes {
        [0, 0, _, _, ..] => utf32(bytes, u32::from_be_bytes),
        [_, _, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, _, ..] => utf16(bytes, u16::from_be_bytes),
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf16(bytes, u16::from_le_bytes),
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => Ok(text.to_owned()),
            Err(error) => Err(String::from_utf8_lossy(&bytes[..error.valid_up_to()]).into_owned()),
        },
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks();
    collect(
        char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok),
        rest,
    )
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks();
    collect(units.iter().copied().map(unit).map(char::from_u32), rest)
}

fn collect(chars: impl Iterator<Item = Option<char>>, leftover: &[u8]) -> Result<String, String> {
    let mut text = String::new();
    for decoded in chars {
        match decoded {
            Some(decoded) => text.push(decoded),
            None => return Err(text),
        }
    }
    if leftover.is_empty() {
        Ok(text)
    } else {
        Err(text)
    }
}
