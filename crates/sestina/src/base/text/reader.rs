//! Reads JSON values out of text, in each of OpenAPI's styles.
//!
//! Text that isn't of the expected type stays a string, so that the judge reports it with
//! everything else.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde_json::{Map, Number, Value};
use sestina_table::{Field, Problem, Shape, Style, Types};

use super::pairs::{Escaping, Pairs, is_inside};

/// As deep as a `deepObject` may nest.
const MOST_BRACKETS: usize = 8;

/// The first reading follows the specification. The second is what clients send when they don't: a
/// list whose commas are percent-encoded, a list as JSON, or `3` meant as a string where a number
/// would do too.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reading {
    First,
    Second,
}

#[derive(Clone, Copy)]
pub(crate) struct Reader {
    pub escaping: Escaping,
    pub reading: Reading,
    /// A header may have spaces around its commas.
    pub trims: bool,
}

type Read<T = Value> = Result<T, Problem>;

static ANYTHING: Shape = Shape::ANY;

impl Reader {
    pub fn new(escaping: Escaping, reading: Reading) -> Self {
        Self {
            escaping,
            reading,
            trims: false,
        }
    }

    /// A path parameter or a header.
    pub fn single(self, field: &Field, raw: &str) -> Read {
        let Field {
            name,
            style,
            explode,
            shape,
            ..
        } = field;
        let malformed = Problem::WrongStyle;
        match style {
            Style::Json => self.json(raw),
            Style::Label => {
                let raw = raw.strip_prefix('.').ok_or_else(|| malformed("label"))?;
                self.delimited(raw, if *explode { '.' } else { ',' }, *explode, shape)
            }
            Style::Matrix => {
                let pieces = raw
                    .strip_prefix(';')
                    .ok_or_else(|| malformed("matrix"))?
                    .split(';');
                let pair = |piece| {
                    let (name, raw) = str::split_once(piece, '=').unwrap_or((piece, ""));
                    Ok((self.escaping.undo(name)?, raw))
                };
                let pairs = Pairs {
                    pairs: pieces.map(pair).collect::<Read<_>>()?,
                    escaping: self.escaping,
                };
                self.named(field, &pairs, &|key| key != name)?
                    .ok_or_else(|| malformed("matrix"))
            }
            _ => self.delimited(raw, ',', *explode, shape),
        }
    }

    /// A field among others. An exploded object takes its properties from the names that `is_free`
    /// allows.
    pub fn named(
        self,
        field: &Field,
        pairs: &Pairs<'_>,
        is_free: &dyn Fn(&str) -> bool,
    ) -> Read<Option<Value>> {
        let Field {
            name,
            style,
            explode,
            shape,
            ..
        } = field;
        if takes_brackets(field) && pairs.pairs.iter().any(|(own, _)| is_inside(own, name)) {
            return self.with_brackets(name, pairs, shape);
        }
        let mut given = pairs
            .pairs
            .iter()
            .filter(|(own, _)| own == name)
            .map(|(_, raw)| *raw);
        // Most names are given once, which needs no list.
        let (only, several);
        let raws: &[&str] = match (given.next(), given.next()) {
            (first, None) => {
                only = first;
                only.as_slice()
            }
            _ => {
                several = pairs.all(name);
                &several
            }
        };
        let value = match (raws, style) {
            ([], Style::Json | Style::DeepObject) => return Ok(None),
            ([], _) if *explode && is_object(shape) => return self.spread(pairs, shape, is_free),
            ([], _) => return Ok(None),
            ([raw], Style::Json) => self.json(raw)?,
            (raws, Style::Json) if shape.types.contains(Types::ARRAY) => {
                raws.iter().map(|raw| self.json(raw)).collect::<Read>()?
            }
            (raws, _) if *explode || *style == Style::DeepObject => self.repeated(raws, shape)?,
            ([raw], Style::SpaceDelimited) => {
                self.unescaped()
                    .delimited(&self.escaping.undo(raw)?, ' ', false, shape)?
            }
            ([raw], Style::PipeDelimited) => {
                self.unescaped()
                    .delimited(&self.escaping.undo(raw)?, '|', false, shape)?
            }
            ([raw], _) => self.delimited(raw, ',', false, shape)?,
            _ => return Err(Problem::Repeated),
        };
        Ok(Some(value))
    }

    /// The values of a name that is given once for each item.
    pub fn repeated(self, raws: &[&str], shape: &Shape) -> Read {
        let is_json_list =
            |raw| self.reading == Reading::Second && matches!(self.json(raw), Ok(Value::Array(_)));
        match raws {
            [raw] if self.prefers_list(shape) && is_json_list(raw) => self.json(raw),
            [raw] if !self.prefers_list(shape) => self.scalar(raw, shape),
            _ if shape.types.contains(Types::ARRAY) => self.list(raws.iter().copied(), shape),
            _ => Err(Problem::Repeated),
        }
    }

    pub fn scalar(self, raw: &str, shape: &Shape) -> Read {
        let text = self.escaping.undo(raw)?;
        // With no stated type, text is text unless the judge objects.
        let keeps_text = shape.types == Types::STRING
            || shape.types.contains(Types::STRING)
                && (shape.types == Types::ALL) == (self.reading == Reading::First);
        let typed = if keeps_text || shape.file {
            None
        } else {
            typed(&text, shape.types)
        };
        Ok(typed.unwrap_or_else(|| text.into_owned().into()))
    }

    fn delimited(self, raw: &str, delimiter: char, explode: bool, shape: &Shape) -> Read {
        if self.reading == Reading::Second && self.escaping != Escaping::None {
            return self.unescaped().delimited(
                &self.escaping.undo(raw)?,
                delimiter,
                explode,
                shape,
            );
        }
        let pieces = || {
            raw.split(delimiter)
                .filter(|_| !raw.is_empty())
                .map(|piece| if self.trims { piece.trim() } else { piece })
        };
        let is_several = shape.types != Types::ALL && raw.contains(delimiter);
        if shape.types.contains(Types::ARRAY) && (self.prefers_list(shape) || is_several) {
            return self.list(pieces(), shape);
        }
        if !shape.types.contains(Types::OBJECT)
            || shape.types - Types::NULL != Types::OBJECT && !is_several
        {
            return self.scalar(raw, shape);
        }
        let not_pairs = || Problem::NotPairs;
        let pieces: Vec<_> = pieces().collect();
        let pairs: Vec<_> = match (explode, pieces.as_chunks()) {
            (true, _) => pieces
                .iter()
                .map(|piece| piece.split_once('=').ok_or_else(not_pairs))
                .collect::<Read<_>>()?,
            (false, (pairs, [])) => pairs.iter().map(|[name, raw]| (*name, *raw)).collect(),
            (false, _) => return Err(not_pairs()),
        };
        let named = pairs
            .into_iter()
            .map(|(name, raw)| Ok((self.escaping.undo(name)?, raw)));
        self.object(named.collect::<Read<Vec<_>>>()?, shape)
    }

    fn prefers_list(self, shape: &Shape) -> bool {
        shape.types - Types::NULL == Types::ARRAY
            || self.reading == Reading::Second
                && shape.types.contains(Types::ARRAY)
                && shape.types != Types::ALL
    }

    fn list<'r>(self, raws: impl Iterator<Item = &'r str>, shape: &Shape) -> Read {
        raws.enumerate()
            .map(|(index, raw)| self.scalar(raw, item_shape(shape, index)))
            .collect()
    }

    fn object<'r>(
        self,
        pairs: impl IntoIterator<Item = (Cow<'r, str>, &'r str)>,
        shape: &Shape,
    ) -> Read {
        let member = |(name, raws): (Cow<'_, str>, Vec<&str>)| {
            Ok((
                name.to_string(),
                self.repeated(&raws, member_shape(shape, &name))?,
            ))
        };
        grouped(pairs).into_iter().map(member).collect()
    }

    fn spread(
        self,
        pairs: &Pairs<'_>,
        shape: &Shape,
        is_free: &dyn Fn(&str) -> bool,
    ) -> Read<Option<Value>> {
        let takes_any = shape.others.is_some() || shape.properties.is_empty();
        let is_own =
            |name: &str| (takes_any || shape.properties.contains_key(name)) && is_free(name);
        let own: Vec<_> = pairs
            .pairs
            .iter()
            .filter(|(name, _)| is_own(name))
            .cloned()
            .collect();
        (!own.is_empty())
            .then(|| self.object(own, shape))
            .transpose()
    }

    /// OpenAPI does not define `tags[]=a` or `tags[0]=a`, but axios, jQuery, PHP and Rails write
    /// lists so.
    fn with_brackets(self, name: &str, pairs: &Pairs<'_>, shape: &Shape) -> Read<Option<Value>> {
        if pairs.all(name).is_empty() {
            return self.bracketed(name, pairs, shape);
        }
        let given = || {
            pairs
                .pairs
                .iter()
                .filter(|(own, _)| own == name || is_inside(own, name))
        };
        let are_items = given().all(|(own, _)| matches!(&own[name.len()..], "" | "[]"));
        if are_items && shape.types.contains(Types::ARRAY) {
            self.list(given().map(|(_, raw)| *raw), shape).map(Some)
        } else {
            // Whichever spelling were read, the other would be lost.
            Err(Problem::Repeated)
        }
    }

    /// `filter[price][max]=5`, `filter[tags][]=a`, `filter[lines][0][qty]=2`.
    fn bracketed(self, name: &str, pairs: &Pairs<'_>, shape: &Shape) -> Read<Option<Value>> {
        let entries = pairs.pairs.iter().filter_map(|(key, raw)| {
            let keys = key
                .strip_prefix(name)?
                .strip_prefix('[')?
                .strip_suffix(']')?;
            Some((keys.splitn(MOST_BRACKETS, "][").collect(), *raw))
        });
        let entries: Vec<_> = entries.collect();
        (!entries.is_empty())
            .then(|| self.nested(entries, shape))
            .transpose()
    }

    fn nested(self, entries: Vec<(Vec<&str>, &str)>, shape: &Shape) -> Read {
        if entries.iter().all(|(keys, _)| keys.is_empty()) {
            return self.repeated(
                &entries.into_iter().map(|(_, raw)| raw).collect::<Vec<_>>(),
                shape,
            );
        }
        if entries.iter().all(|(keys, _)| *keys == [""]) {
            return self.list(entries.into_iter().map(|(_, raw)| raw), shape);
        }
        let split = entries.into_iter().map(|(keys, raw)| {
            keys.split_first()
                .map(|(key, rest)| (*key, (rest.to_vec(), raw)))
        });
        let groups = grouped(split.collect::<Option<Vec<_>>>().ok_or(Problem::Repeated)?);
        if shape.types - Types::NULL == Types::ARRAY
            && groups.keys().all(|key| key.parse::<usize>().is_ok())
        {
            let mut items: Vec<_> = groups.into_iter().collect();
            items.sort_by_key(|(key, _)| key.parse::<usize>().ok());
            return items
                .into_iter()
                .enumerate()
                .map(|(index, (_, inner))| self.nested(inner, item_shape(shape, index)))
                .collect();
        }
        let members = groups.into_iter().map(|(key, inner)| {
            Ok((
                key.to_owned(),
                self.nested(inner, member_shape(shape, key))?,
            ))
        });
        members.collect::<Read<Map<_, _>>>().map(Value::Object)
    }

    fn json(self, raw: &str) -> Read {
        serde_json::from_str(&self.escaping.undo(raw)?)
            .map_err(|_| Problem::Malformed("JSON".to_owned()))
    }

    fn unescaped(self) -> Self {
        Self {
            escaping: Escaping::None,
            ..self
        }
    }
}

/// Whether a pair of this name is for this field.
pub(crate) fn is_read_by(field: &Field, name: &str) -> bool {
    name == field.name || takes_brackets(field) && is_inside(name, &field.name)
}

fn takes_brackets(field: &Field) -> bool {
    field.style == Style::DeepObject
        || field.shape.types & (Types::ARRAY | Types::OBJECT) != Types::NONE
}

fn is_object(shape: &Shape) -> bool {
    shape.types.contains(Types::OBJECT)
        && (shape.types != Types::ALL || !shape.properties.is_empty())
}

/// A header of another service's answer.
#[cfg(feature = "client")]
pub(crate) fn header_value(field: &Field, text: &str) -> Option<Value> {
    Reader {
        trims: true,
        ..Reader::new(Escaping::None, Reading::First)
    }
    .single(field, text)
    .ok()
}

/// A text body of another service's answer.
#[cfg(feature = "client")]
pub(crate) fn text_value(shape: &Shape, text: String) -> Value {
    let is_text = shape.types.contains(Types::STRING);
    (!is_text)
        .then(|| typed(&text, shape.types))
        .flatten()
        .unwrap_or_else(|| text.into())
}

pub(crate) fn grouped<K: Ord, V>(pairs: impl IntoIterator<Item = (K, V)>) -> BTreeMap<K, Vec<V>> {
    let mut groups: BTreeMap<K, Vec<V>> = BTreeMap::new();
    pairs
        .into_iter()
        .for_each(|(key, value)| groups.entry(key).or_default().push(value));
    groups
}

fn item_shape(shape: &Shape, index: usize) -> &Shape {
    shape
        .prefix_items
        .get(index)
        .or(shape.items.as_deref())
        .unwrap_or(&ANYTHING)
}

fn member_shape<'s>(shape: &'s Shape, name: &str) -> &'s Shape {
    shape
        .properties
        .get(name)
        .or(shape.others.as_deref())
        .unwrap_or(&ANYTHING)
}

/// The value other than a string that the text spells, if the types allow it.
fn typed(text: &str, types: Types) -> Option<Value> {
    let value = match text {
        "true" => true.into(),
        "false" => false.into(),
        "" | "null" if !types.contains(Types::STRING) => Value::Null,
        _ if text.trim_start().starts_with(['{', '[']) => serde_json::from_str(text).ok()?,
        _ => text
            .parse()
            .ok()
            .and_then(Number::from_i128)
            .or_else(|| text.parse().ok())?
            .into(),
    };
    types.contains(Types::of(&value)).then_some(value)
}
