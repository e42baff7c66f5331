//! `x-date-format` in edition 2: a time travels in its pattern, and chrono reads and writes ISO 8601.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use serde_json::Value;
use sestina_table::DatePattern;

/// `T` is a time, or an `Option` or a list of them.
pub fn read_in_pattern<'de, D: Deserializer<'de>, T: DeserializeOwned>(
    deserializer: D,
    pattern: &str,
) -> Result<T, D::Error> {
    let value = in_iso(Value::deserialize(deserializer)?, Some(pattern));
    T::deserialize(value).map_err(de::Error::custom)
}

pub fn write_in_pattern<S: Serializer>(
    times: &impl Serialize,
    serializer: S,
    pattern: &str,
) -> Result<S::Ok, S::Error> {
    let value = serde_json::to_value(times).map_err(ser::Error::custom)?;
    in_pattern(value, Some(pattern)).serialize(serializer)
}

/// Text that does not fit the pattern stays as it is.
#[inline]
pub(crate) fn in_iso(value: Value, pattern: Option<&str>) -> Value {
    converted(value, pattern, DatePattern::to_iso)
}

pub(crate) fn in_pattern(value: Value, pattern: Option<&str>) -> Value {
    converted(value, pattern, DatePattern::write_iso)
}

/// Most values have no pattern, and then cost no call.
#[inline]
fn converted(
    mut value: Value,
    pattern: Option<&str>,
    convert: fn(&DatePattern, &str) -> Option<String>,
) -> Value {
    if let Some(Ok(pattern)) = pattern.map(DatePattern::parse) {
        pattern.convert_each(&mut value, convert);
    }
    value
}
