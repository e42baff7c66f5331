//! Matches one segment that has parameters, in whichever of its equivalent spellings it was sent.

/// Only these mean something else when they are escaped: `%3A` is no `:` that parts two values.
const RESERVED: &[u8] = b":/?#[]@!$&'()*+,;=";

/// The literal text before, between and after a segment's parameters.
#[derive(PartialEq)]
pub(super) struct Pattern(Vec<Vec<Letter>>);

/// One byte of a segment.
#[derive(Clone, Copy, PartialEq)]
enum Letter {
    Plain(u8),
    EscapedReserved(u8),
}

impl Pattern {
    pub fn new(literals: &[String]) -> Self {
        Self(literals.iter().map(|text| letters(text).0).collect())
    }

    pub fn literal_length(&self) -> usize {
        self.0.iter().map(Vec::len).sum()
    }

    /// No parameter is empty, and an earlier one takes as much as it can: `a.b.c` is `a.b` and `c`.
    /// The values are as they were sent.
    pub fn capture<'s>(&self, segment: &'s str, captures: &mut Vec<&'s str>) -> Option<()> {
        let [prefix, separators @ .., suffix] = &self.0[..] else {
            return None;
        };
        if prefix.is_empty() && separators.is_empty() && suffix.is_empty() {
            return (!segment.is_empty()).then(|| captures.push(segment));
        }

        let (letters, offsets) = letters(segment);
        let mut rest = letters
            .strip_prefix(&prefix[..])?
            .strip_suffix(&suffix[..])?;
        let text = |from: usize, to: usize| {
            segment.get(offsets[prefix.len() + from]..offsets[prefix.len() + to])
        };
        let first = captures.len();
        for separator in separators.iter().rev() {
            let before_last_letter = rest.split_last()?.1;
            let places = (0..before_last_letter.len())
                .filter(|at| before_last_letter[*at..].starts_with(separator));
            // A client may escape a `.` in a value, to tell it from the one that ends a value.
            let is_unescaped = |at: &usize| text(*at, at + 1).is_some_and(|own| own.len() == 1);
            let at = places.max_by_key(is_unescaped)?;
            captures.push(text(at + separator.len(), rest.len())?);
            rest = &rest[..at];
        }
        captures.push(text(0, rest.len()).filter(|value| !value.is_empty())?);
        captures[first..].reverse();
        Some(())
    }
}

/// Also returns where each of them starts in the text, and where the last one ends.
fn letters(text: &str) -> (Vec<Letter>, Vec<usize>) {
    let bytes = text.as_bytes();
    let digit = |at: usize| char::from(*bytes.get(at)?).to_digit(16);
    let mut letters = Vec::new();
    let mut offsets = vec![0];
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        let escaped = digit(at + 1).zip(digit(at + 2)).filter(|_| byte == b'%');
        letters.push(match escaped.map(|(high, low)| (high * 16 + low) as u8) {
            Some(byte) if RESERVED.contains(&byte) => Letter::EscapedReserved(byte),
            unescaped => Letter::Plain(unescaped.unwrap_or(byte)),
        });
        at += if escaped.is_some() { 3 } else { 1 };
        offsets.push(at);
    }
    (letters, offsets)
}
