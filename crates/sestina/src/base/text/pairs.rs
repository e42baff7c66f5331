//! Names and their texts, as a query, a form or a `Cookie` header holds them.

use std::borrow::Cow;
use std::iter::successors;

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
    pub fn undo(self, raw: &str) -> Result<Cow<'_, str>, Problem> {
        let not_text = |_| Problem::Malformed("UTF-8".to_owned());
        match self {
            Self::None => Ok(raw.into()),
            // With no early exit, it is vectorized.
            _ if !raw.bytes().fold(false, |is_escaped, byte| {
                is_escaped | (byte == b'%') | (byte == b'+')
            }) =>
            {
                Ok(raw.into())
            }
            Self::Form if raw.contains('+') => Self::Percent
                .undo(&raw.replace('+', " "))
                .map(|text| text.into_owned().into()),
            Self::Form | Self::Percent => percent_decode_str(raw).decode_utf8().map_err(not_text),
        }
    }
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
        let pair = |pair: &'a str| {
            let (name, raw) = split_at_byte(pair, b'=');
            let raw = raw.unwrap_or_default();
            (Escaping::Form.undo(name).unwrap_or(name.into()), raw)
        };
        let pieces = successors(Some(split_at_byte(text, b'&')), |(_, rest)| {
            Some(split_at_byte((*rest)?, b'&'))
        });
        let pieces = pieces
            .map(|(piece, _)| piece)
            .filter(|piece| !piece.is_empty());
        let pairs: Vec<_> = pieces.take(most.saturating_add(1)).map(pair).collect();
        if pairs.len() > most {
            return Err(Problem::TooMany(most as u64, "field"));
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
