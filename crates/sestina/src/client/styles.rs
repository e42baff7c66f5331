//! Writes values as text in each of OpenAPI's styles. A value that would be read back as another is
//! refused.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use poem::http::{HeaderMap, HeaderName, HeaderValue};
use serde_json::Value;
use sestina_common::Message;
use sestina_table::{Field, Location, Style, as_list};

use crate::base::text::plain_text;
use crate::base::{Error, Result};

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

pub(super) fn escaped(text: &str) -> String {
    utf8_percent_encode(text, RESERVED).to_string()
}

/// What a cookie may hold stays (RFC 6265). Our own server undoes escapes, so a `%` that would be
/// taken for one is escaped itself.
pub(super) fn escaped_for_cookie(text: &str) -> String {
    escaped_except(text, |letter, rest| match letter {
        '%' => {
            !matches!(rest.as_bytes(), [high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit())
        }
        _ => letter.is_ascii_graphic() && !"\",;\\".contains(letter),
    })
}

/// `stays` gets each letter, and the text after it.
fn escaped_except(text: &str, stays: impl Fn(char, &str) -> bool) -> String {
    let mut result = String::with_capacity(text.len());
    for (start, letter) in text.char_indices() {
        let end = start + letter.len_utf8();
        match stays(letter, &text[end..]) {
            true => result.push(letter),
            false => result.extend(utf8_percent_encode(&text[start..end], RESERVED)),
        }
    }
    result
}

pub(super) fn unsendable(name: &str) -> Error {
    Error::invalid_field(name, Message::new("unsendable").with("name", name))
}

pub(super) fn set_header(headers: &mut HeaderMap, name: &str, value: &str) -> Result<()> {
    let mut value = HeaderValue::from_bytes(value.as_bytes()).map_err(|_| unsendable(name))?;
    // Any header may be a key, and this keeps it out of debug output.
    value.set_sensitive(true);
    headers.insert(
        HeaderName::try_from(name).map_err(|_| unsendable(name))?,
        value,
    );
    Ok(())
}

pub(super) struct Writer<'f> {
    field: &'f Field,
    escapes: bool,
    /// The reserved characters that `allowReserved` lets through, since they change nothing here.
    unescaped: &'static str,
}

impl<'f> Writer<'f> {
    /// `escaped_in` is `None` for a header and for a multipart body, which have no
    /// percent-encoding.
    pub fn new(field: &'f Field, escaped_in: Option<Location>) -> Self {
        let unescaped = match escaped_in.filter(|_| field.allows_reserved) {
            Some(Location::Query) => ":/?@!$'()*,;=",
            Some(Location::Path) => ":@!$&'()*+,",
            Some(Location::Cookie) => ":/?#[]@!$&'()*+=",
            Some(Location::Header) | None => "",
        };
        Self {
            field,
            escapes: escaped_in.is_some(),
            unescaped,
        }
    }

    /// A path parameter or a header.
    pub fn single(&self, value: &Value) -> Result<String> {
        let explode = self.field.explode;
        match self.field.style {
            Style::Json => Ok(self.text(&value.to_string())),
            Style::Label => Ok(format!(
                ".{}",
                self.joined(value, if explode { '.' } else { ',' }, explode)?
            )),
            Style::Matrix => Ok(self
                .pairs(value)?
                .iter()
                .map(|(name, text)| format!(";{name}={text}"))
                .collect()),
            _ => self.joined(value, ',', explode),
        }
    }

    /// A field among others, as in a query.
    pub fn pairs(&self, value: &Value) -> Result<Vec<(String, String)>> {
        let name = &self.field.name;
        let mut pairs = Vec::new();
        match (self.field.style, value) {
            (Style::Json, _) => pairs.push((self.name(name), self.text(&value.to_string()))),
            (Style::DeepObject, _) => self.bracketed(name, value, &mut pairs)?,
            (_, Value::Object(members)) if self.field.explode => {
                members
                    .iter()
                    .for_each(|(name, member)| pairs.extend(self.repeated(name, member)));
            }
            _ if self.field.explode => pairs.extend(self.repeated(name, value)),
            (Style::SpaceDelimited, _) => {
                pairs.push((self.name(name), self.joined(value, ' ', false)?))
            }
            (Style::PipeDelimited, _) => {
                pairs.push((self.name(name), self.joined(value, '|', false)?))
            }
            _ => pairs.push((self.name(name), self.joined(value, ',', false)?)),
        }
        Ok(pairs)
    }

    /// The name once for each item. What is nested deeper goes as JSON.
    pub fn repeated(&self, name: &str, value: &Value) -> Vec<(String, String)> {
        let items = as_list(value);
        items
            .iter()
            .filter(|_| !value.is_null())
            .map(|item| (self.name(name), self.text(&plain_text(item))))
            .collect()
    }

    fn bracketed(
        &self,
        name: &str,
        value: &Value,
        pairs: &mut Vec<(String, String)>,
    ) -> Result<()> {
        match value {
            Value::Object(members) => members.iter().try_for_each(|(key, member)| {
                self.require(!key.is_empty() && !key.contains(['[', ']']))?;
                self.bracketed(&format!("{name}[{key}]"), member, pairs)
            }),
            Value::Array(items) if items.iter().any(|item| item.is_object() || item.is_array()) => {
                items.iter().enumerate().try_for_each(|(index, item)| {
                    self.bracketed(&format!("{name}[{index}]"), item, pairs)
                })
            }
            _ => {
                pairs.extend(self.repeated(name, value));
                Ok(())
            }
        }
    }

    fn joined(&self, value: &Value, delimiter: char, explode: bool) -> Result<String> {
        // A space or a `|` between items is itself escaped, so one inside an item would look the
        // same.
        let is_escaped_too = matches!(delimiter, ' ' | '|');
        let piece = |text: &str| {
            self.require(self.escapes && !is_escaped_too || !text.contains(delimiter))?;
            self.require(self.escapes || text.trim() == text)?;
            Ok(match delimiter {
                '.' => self.text(text).replace('.', "%2E"),
                ',' => self.text(text).replace(',', "%2C"),
                _ => self.text(text),
            })
        };
        let pieces: Result<Vec<_>> = match value {
            Value::Array(items) => {
                self.require(items[..] != [""])?;
                items.iter().map(|item| piece(&plain_text(item))).collect()
            }
            Value::Object(members) => {
                let pair = |(name, member): (&String, &Value)| {
                    self.require(self.escapes || !explode || !name.contains('='))?;
                    Ok(format!(
                        "{}{}{}",
                        piece(name)?,
                        if explode {
                            "=".to_owned()
                        } else {
                            self.between(delimiter)
                        },
                        piece(&plain_text(member))?
                    ))
                };
                members.iter().map(pair).collect()
            }
            scalar => return Ok(self.text(&plain_text(scalar))),
        };
        Ok(pieces?.join(&self.between(delimiter)))
    }

    fn between(&self, delimiter: char) -> String {
        if matches!(delimiter, ' ' | '|') {
            self.text(&delimiter.to_string())
        } else {
            delimiter.to_string()
        }
    }

    fn text(&self, text: &str) -> String {
        match (self.escapes, self.unescaped) {
            (false, _) => text.to_owned(),
            (true, "") => escaped(text),
            (true, kept) => escaped_except(text, |letter, _| kept.contains(letter)),
        }
    }

    fn name(&self, name: &str) -> String {
        if self.escapes {
            escaped(name)
        } else {
            name.to_owned()
        }
    }

    pub fn require(&self, holds: bool) -> Result<()> {
        holds
            .then_some(())
            .ok_or_else(|| unsendable(&self.field.name))
    }
}
