//! Measures JSON before it is parsed, since a value takes far more memory than its text.

use poem::http::StatusCode;
use sestina_common::Message;

use crate::base::text::Pairs;
use crate::base::{Error, Result};
use crate::request::limits::{DEEPEST_JSON, Limits};

/// An object with members takes about as much memory as this many other values.
const OBJECT_WEIGHT: usize = 10;

/// Returns at least the number of values. Text that is too short to hold too many is only skimmed,
/// unless the parser's own limit on depth is too lax.
pub(super) fn check(json: &[u8], limits: &Limits) -> Result<usize> {
    if json.len().saturating_mul(OBJECT_WEIGHT / 2) < limits.json_values
        && limits.json_depth == DEEPEST_JSON
    {
        Ok(skim(json))
    } else {
        measure(json, limits)
    }
}

/// It counts inside strings too, and so the compiler can take many bytes at a time.
fn skim(json: &[u8]) -> usize {
    const LANES: usize = 32;
    /// So many can be added up in one byte.
    const ROWS: usize = u8::MAX as usize / OBJECT_WEIGHT;
    let weight = |byte: u8| {
        u8::from(byte == b',')
            | u8::from(byte == b'[')
            | (u8::from(byte == b'{') * OBJECT_WEIGHT as u8)
    };

    let (rows, rest) = json.as_chunks::<LANES>();
    let mut values = 1 + rest
        .iter()
        .map(|byte| usize::from(weight(*byte)))
        .sum::<usize>();
    for block in rows.chunks(ROWS) {
        let mut sums = [0_u8; LANES];
        for row in block {
            for (sum, byte) in sums.iter_mut().zip(row) {
                *sum += weight(*byte);
            }
        }
        values += sums.into_iter().map(usize::from).sum::<usize>();
    }
    values
}

/// A form's field may hold JSON or a list. Each is counted as the most that it could be.
pub(super) fn check_fields(form: &Pairs<'_>, limits: &Limits) -> Result<usize> {
    let any_depth = Limits {
        json_depth: usize::MAX,
        ..*limits
    };
    let mut values = 0;
    for text in form
        .pairs
        .iter()
        .filter_map(|(_, raw)| form.escaping.undo(raw).ok())
    {
        let items = text.bytes().filter(|byte| b",| ".contains(byte)).count();
        values += items.max(measure(text.as_bytes(), &any_depth)?);
    }
    if values > limits.json_values {
        Err(too_many_values(limits))
    } else {
        Ok(values)
    }
}

fn too_many_values(limits: &Limits) -> Error {
    let message = Message::new("body-too-many-values").with("count", limits.json_values as u64);
    Error::new(StatusCode::PAYLOAD_TOO_LARGE, "PAYLOAD_TOO_LARGE", message)
}

/// Returns the number of values.
pub(super) fn measure(json: &[u8], limits: &Limits) -> Result<usize> {
    let mut depth = 0_usize;
    let mut values = 1;
    let mut previous = 0;
    let mut bytes = json.iter().filter(|byte| !byte.is_ascii_whitespace());
    while let Some(byte) = bytes.next() {
        values += match (std::mem::replace(&mut previous, *byte), byte) {
            (_, b']' | b'}') => 0,
            (b'{', _) => OBJECT_WEIGHT,
            (b'[', _) | (_, b',') => 1,
            _ => 0,
        };
        match byte {
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            b'"' => {
                while let Some(inner) = bytes.next().filter(|inner| **inner != b'"') {
                    if *inner == b'\\' {
                        bytes.next();
                    }
                }
            }
            _ => {}
        }
        if depth > limits.json_depth {
            return Err(Error::invalid_field(
                "body",
                Message::new("too-deep").with("levels", limits.json_depth as u64),
            ));
        }
        if values > limits.json_values {
            return Err(too_many_values(limits));
        }
    }
    Ok(values)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn skimming_counts_every_byte_at_any_length() {
        for length in [0, 1, 31, 32, 33, 800, 801, 5000] {
            assert_eq!(skim(&b"{".repeat(length)), 1 + length * OBJECT_WEIGHT);
            assert_eq!(skim(&b"[a,".repeat(length)), 1 + length * 2);
        }
    }

    #[test]
    fn depth_and_values_are_counted_exactly_and_not_inside_strings() {
        let cases = [
            (r#"[1, [], {"a": [ ]}]"#, 3, 14),
            (r#"["]]],,,\"[[[", {"[\\": 1}]"#, 2, 13),
            ("[[[0]]]", 3, 4),
            ("[0]", 1, 2),
        ];
        for (json, json_depth, json_values) in cases {
            let status = |json_depth, json_values| {
                let limits = Limits {
                    json_depth,
                    json_values,
                    ..Limits::default()
                };
                check(json.as_bytes(), &limits)
                    .err()
                    .map(|error| error.status().as_u16())
            };
            let found = [
                (json_depth, json_values),
                (json_depth - 1, json_values),
                (DEEPEST_JSON, json_values - 1),
            ];
            assert_eq!(
                found.map(|(depth, values)| status(depth, values)),
                [None, Some(400), Some(413)],
                "{json}"
            );
        }
    }
}
