//! Names and their texts, as a query, a form or a `Cookie` header holds them.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;
use poem::http::HeaderMap;
use poem::http::header::COOKIE;
use sestina_table::{Field, Problem};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Escaping {
    None,
    Percent,
    /// Percent-encoding, and `+` for a space.
    Form,
}

impl Escaping {
    #[inline]
    pub fn undo(self, raw: &str) -> Result<Cow<'_, str>, Problem> {
        if self == Self::None || !has_escapes(raw) {
            return Ok(raw.into());
        }
        self.decode(raw)
    }

    fn decode(self, raw: &str) -> Result<Cow<'_, str>, Problem> {
        if self == Self::Form && raw.contains('+') {
            let spaced = raw.replace('+', " ");
            return Ok(Self::Percent.undo(&spaced)?.into_owned().into());
        }
        let text = percent_decode_str(raw).decode_utf8();
        text.map_err(|_| Problem::Malformed("UTF-8".to_owned()))
    }
}

fn has_escapes(raw: &str) -> bool {
    memchr::memchr2(b'%', b'+', raw.as_bytes()).is_some()
}

/// For an ASCII delimiter. On the short pieces of a URL it is quicker than `split_once`.
pub(crate) fn split_at_byte(text: &str, delimiter: u8) -> (&str, Option<&str>) {
    text.bytes()
        .position(|byte| byte == delimiter)
        .map_or((text, None), |at| (&text[..at], Some(&text[at + 1..])))
}

/// Whether a name is a part of another, as `page[size]` and `page[]` are of `page`.
pub(crate) fn is_inside(name: &str, outer: &str) -> bool {
    name.strip_prefix(outer)
        .is_some_and(|rest| rest.starts_with('[') && rest.ends_with(']'))
}

/// Values stay escaped until they are split, so that `%2C` is a comma inside an item.
pub(crate) struct Pairs<'a> {
    pub(crate) pairs: Vec<(Cow<'a, str>, &'a str)>,
    pub(crate) escaping: Escaping,
}

impl<'a> Pairs<'a> {
    pub fn urlencoded(text: &'a str, most: usize) -> Result<Self, Problem> {
        let of_names = if has_escapes(text) {
            Escaping::Form
        } else {
            Escaping::None
        };
        let mut pairs = Vec::new();
        let mut rest = Some(text);
        while let Some(text) = rest {
            let piece;
            (piece, rest) = split_at_byte(text, b'&');
            if piece.is_empty() {
                continue;
            }
            if pairs.len() == most {
                return Err(Problem::TooMany(most as u64, "field"));
            }
            let (name, raw) = split_at_byte(piece, b'=');
            let name = of_names.undo(name).unwrap_or(name.into());
            pairs.push((name, raw.unwrap_or_default()));
        }
        Ok(Self {
            pairs,
            escaping: Escaping::Form,
        })
    }

    pub fn cookies(headers: &'a HeaderMap) -> Self {
        let cookies = headers
            .get_all(COOKIE)
            .into_iter()
            .flat_map(|line| line.as_bytes().split(|byte| *byte == b';'));
        let pair = |cookie: &'a [u8]| {
            let (name, raw) = str::from_utf8(cookie).ok()?.trim().split_once('=')?;
            Some((
                name.into(),
                raw.strip_prefix('"')
                    .and_then(|raw| raw.strip_suffix('"'))
                    .unwrap_or(raw),
            ))
        };
        Self {
            pairs: cookies.filter_map(pair).collect(),
            escaping: Escaping::Percent,
        }
    }

    pub fn first(&self, name: &str) -> Option<Cow<'a, str>> {
        self.escaping.undo(self.all(name).first()?).ok()
    }

    /// `None` unless the name is given just once.
    pub fn only(&self, name: &str) -> Option<&'a str> {
        let mut given = self.pairs.iter().filter(|(own, _)| own == name);
        let (_, raw) = given.next()?;
        given.next().is_none().then_some(raw)
    }

    /// A name that is declared by itself, such as `page[size]`, is no part of the field `page`.
    /// `None` if there is nothing to leave out.
    pub(crate) fn without_names_of_others<'f>(
        &self,
        field: &Field,
        all: impl Iterator<Item = &'f Field>,
    ) -> Option<Self> {
        let others: Vec<_> = all
            .filter(|other| is_inside(&other.name, &field.name))
            .collect();
        let is_taken = |name: &str| {
            others
                .iter()
                .any(|other| name == other.name || is_inside(name, &other.name))
        };
        let rest = || {
            self.pairs
                .iter()
                .filter(|(name, _)| !is_taken(name))
                .cloned()
                .collect()
        };
        (!others.is_empty()).then(|| Self {
            pairs: rest(),
            escaping: self.escaping,
        })
    }

    pub(crate) fn all(&self, name: &str) -> Vec<&'a str> {
        self.pairs
            .iter()
            .filter(|(own, _)| own == name)
            .map(|(_, raw)| *raw)
            .collect()
    }
}
