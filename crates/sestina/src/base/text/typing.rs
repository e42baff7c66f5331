//! From a value that the judge accepted to its Rust type.

use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_path_to_error::Segment;
use sestina_table::{Fault, FieldPath, Problem, Step};

use crate::base::error::{Error, Result};

/// `name` is the parameter or field that the value came from, or `None` for a body.
pub(crate) fn typed<T: DeserializeOwned>(mut value: Value, name: Option<&str>) -> Result<T> {
    if let Ok(typed) = T::deserialize(&value) {
        return Ok(typed);
    }
    make_whole_numbers_integers(&mut value);
    serde_path_to_error::deserialize(&value).map_err(|error| refusal(error.path(), name))
}

/// serde's own message may quote the value, so only the path is kept.
fn refusal(path: &serde_path_to_error::Path, name: Option<&str>) -> Error {
    let steps = path.iter().filter_map(|segment| match segment {
        Segment::Seq { index } => Some(Step::Index(*index)),
        Segment::Map { key } => Some(Step::Field(key.clone())),
        Segment::Enum { .. } | Segment::Unknown => None,
    });
    let name = name
        .filter(|name| !name.is_empty())
        .map(|name| Step::Field(name.to_owned()));
    Error::validation([Fault::new(
        FieldPath(name.into_iter().chain(steps).collect()),
        Problem::OutOfRange,
    )])
}

/// JSON Schema counts `1.0` as an integer, and serde doesn't.
fn make_whole_numbers_integers(value: &mut Value) {
    // Past this, a float no longer tells which integer was written.
    const EXACT_BELOW: f64 = (1u64 << 53) as f64;
    match value {
        Value::Array(items) => items.iter_mut().for_each(make_whole_numbers_integers),
        Value::Object(members) => members.values_mut().for_each(make_whole_numbers_integers),
        Value::Number(number) if number.is_f64() => {
            if let Some(whole) = number
                .as_f64()
                .filter(|float| float.fract() == 0.0 && float.abs() < EXACT_BELOW)
            {
                *value = (whole as i64).into();
            }
        }
        _ => {}
    }
}
