//! JSON values as keys of sets and maps, so that a long `enum` is not searched once for each of its
//! values.

use serde_json::Value;

/// Equal for the values that JSON Schema calls equal, such as `1` and `1.0`.
#[derive(PartialEq, Eq, Hash)]
pub enum ValueKey<'v> {
    Null,
    Bool(bool),
    Whole(i128),
    /// The bits of any other number.
    Float(u64),
    Text(&'v str),
    List(Vec<Self>),
    /// In the order of the names.
    Members(Vec<(&'v str, Self)>),
}

impl<'v> ValueKey<'v> {
    pub fn of(value: &'v Value) -> Self {
        match value {
            Value::Null => Self::Null,
            Value::Bool(flag) => Self::Bool(*flag),
            Value::Number(number) => {
                let float = number.as_f64().unwrap_or_default();
                let is_whole = float.fract() == 0.0 && float.abs() <= u64::MAX as f64;
                let whole = number.as_i128().or(is_whole.then_some(float as i128));
                whole.map_or(Self::Float(float.to_bits()), Self::Whole)
            }
            Value::String(text) => Self::Text(text),
            Value::Array(items) => Self::List(items.iter().map(Self::of).collect()),
            Value::Object(members) => {
                let mut members: Vec<_> = members
                    .iter()
                    .map(|(name, own)| (name.as_str(), Self::of(own)))
                    .collect();
                members.sort_by_key(|(name, _)| *name);
                Self::Members(members)
            }
        }
    }
}
