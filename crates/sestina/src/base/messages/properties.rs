//! Reads a Java `.properties` file.

use std::str::Chars;

/// What Java counts as white space here.
const BLANKS: [char; 3] = [' ', '\t', '\u{c}'];

/// UTF-8, or else ISO 8859-1, as Java's `PropertyResourceBundle` decides.
pub(super) fn decode(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(text) => text.trim_start_matches('\u{feff}').to_owned(),
        Err(_) => bytes.iter().copied().map(char::from).collect(),
    }
}

pub(super) struct Entry {
    pub line: usize,
    pub key: String,
    pub value: String,
}

/// The error is a line's number, and what is wrong there.
pub(super) fn entries(text: &str) -> Result<Vec<Entry>, (usize, &'static str)> {
    let text = text.replace("\r\n", "\n");
    let lines = text
        .split(['\n', '\r'])
        .map(|line| line.trim_start_matches(BLANKS));
    let mut lines = (1..).zip(lines);
    let mut entries = Vec::new();
    while let Some((line, start)) = lines.next() {
        if start.is_empty() || start.starts_with(['#', '!']) {
            continue;
        }
        let mut whole = start.to_owned();
        while is_continued(&whole) {
            whole.pop();
            whole += lines.next().map_or("", |(_, next)| next);
        }

        let (key, value) = split(&whole);
        let read = |text| {
            unescaped(text).ok_or((line, "a `\\u` must have the four hex digits of a character"))
        };
        entries.push(Entry {
            line,
            key: read(key)?,
            value: read(value)?,
        });
    }
    Ok(entries)
}

fn is_continued(line: &str) -> bool {
    line.bytes().rev().take_while(|byte| *byte == b'\\').count() % 2 == 1
}

/// A key ends at the first `=`, `:` or blank that is not escaped.
fn split(line: &str) -> (&str, &str) {
    let mut is_escaped = false;
    let end = line.find(|letter: char| {
        let ends = !is_escaped && (matches!(letter, '=' | ':') || BLANKS.contains(&letter));
        is_escaped = !is_escaped && letter == '\\';
        ends
    });
    let (key, rest) = line.split_at(end.unwrap_or(line.len()));
    let rest = rest.trim_start_matches(BLANKS);
    let value = rest.strip_prefix(['=', ':']).unwrap_or(rest);
    (key, value.trim_start_matches(BLANKS))
}

/// By way of UTF-16, since an emoji is written as two escapes.
fn unescaped(text: &str) -> Option<String> {
    let mut units = Vec::new();
    let mut letters = text.chars();
    while let Some(letter) = letters.next() {
        let letter = match (letter == '\\').then(|| letters.next()).flatten() {
            None => letter,
            Some('u') => {
                units.push(hex_unit(&mut letters)?);
                continue;
            }
            Some('t') => '\t',
            Some('n') => '\n',
            Some('r') => '\r',
            Some('f') => '\u{c}',
            Some(other) => other,
        };
        units.extend_from_slice(letter.encode_utf16(&mut [0; 2]));
    }
    String::from_utf16(&units).ok()
}

fn hex_unit(letters: &mut Chars<'_>) -> Option<u16> {
    let unit = (0..4).try_fold(0, |unit, _| Some(unit * 16 + letters.next()?.to_digit(16)?))?;
    unit.try_into().ok()
}
