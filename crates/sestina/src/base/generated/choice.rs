//! Picks the variant of a union. serde would take the first that decodes, even if its schema
//! refuses the value.

use std::cell::Cell;
use std::marker::PhantomData;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;
use sestina_table::{Direction, Types};

use crate::base::contract::Contract;
use crate::base::types::Uploads;

thread_local! {
    /// serde gives a type no way to be told, and reading a value never awaits.
    static IS_READING_ANSWER: Cell<bool> = const { Cell::new(false) };
}

/// Reads another service's answer, whose objects may have gained fields.
#[cfg(feature = "client")]
pub(crate) fn tolerantly<T>(read: impl FnOnce() -> T) -> T {
    struct Restore(bool);

    impl Drop for Restore {
        fn drop(&mut self) {
            IS_READING_ANSWER.set(self.0);
        }
    }

    let _restore = Restore(IS_READING_ANSWER.replace(true));
    read()
}

/// Whether a variant's type can hold the value.
pub fn holds<T: DeserializeOwned>(value: &Value) -> bool {
    T::deserialize(value).is_ok()
}

pub struct Choice<E> {
    value: Value,
    pub variant: usize,
    error: PhantomData<E>,
}

impl<E: serde::de::Error> Choice<E> {
    /// `tags` holds each variant's values of the property.
    pub fn by_tag<'de>(
        deserializer: impl Deserializer<'de, Error = E>,
        property: &str,
        tags: &[&[&str]],
    ) -> Result<Self, E> {
        Self::new(deserializer, |value| {
            tagged(value[property].as_str()?, tags)
        })
    }

    /// Like `by_tag`. A tag that no variant has selects the one after the last.
    pub fn by_tag_or_last<'de>(
        deserializer: impl Deserializer<'de, Error = E>,
        property: &str,
        tags: &[&[&str]],
    ) -> Result<Self, E> {
        Self::new(deserializer, |value| {
            tagged(value[property].as_str()?, tags).or(Some(tags.len()))
        })
    }

    /// `types` holds each variant's JSON types, such as `integer|string`.
    pub fn by_type<'de>(
        deserializer: impl Deserializer<'de, Error = E>,
        types: &[&str],
    ) -> Result<Self, E> {
        Self::new(deserializer, |value| {
            types
                .iter()
                .position(|names| Types::from((*names).to_owned()).contains(Types::of(value)))
        })
    }

    /// `branches` holds each variant's schema and, in an `anyOf`, the properties that it keeps.
    /// When several match and none keeps all that the others would, the variant is the one after
    /// the last.
    pub fn by_schema<'de>(
        deserializer: impl Deserializer<'de, Error = E>,
        contract: &Contract,
        branches: &[(&str, &[&str])],
    ) -> Result<Self, E> {
        Self::new(deserializer, |value| {
            best_branch(value, contract, branches, None)
        })
    }

    /// Like `by_schema`. In an answer that no schema accepts, it is the only variant whose type can
    /// hold the value.
    pub fn by_schema_or_type<'de>(
        deserializer: impl Deserializer<'de, Error = E>,
        contract: &Contract,
        branches: &[(&str, &[&str])],
        holders: &[fn(&Value) -> bool],
    ) -> Result<Self, E> {
        Self::new(deserializer, |value| {
            best_branch(value, contract, branches, None).or_else(|| {
                let tried = if IS_READING_ANSWER.get() {
                    holders
                } else {
                    &[]
                };
                let mut fitting = (0..tried.len()).filter(|index| tried[*index](value));
                fitting.next().filter(|_| fitting.next().is_none())
            })
        })
    }

    /// Like `by_schema`, where the variant `file` holds an upload. To its schema, a file is any
    /// string.
    pub fn by_schema_or_file<'de>(
        deserializer: impl Deserializer<'de, Error = E>,
        contract: &Contract,
        branches: &[(&str, &[&str])],
        file: usize,
    ) -> Result<Self, E> {
        Self::new(deserializer, |value| match value.as_str() {
            Some(text) if Uploads::is_being_decoded(text) => Some(file),
            Some(_) => best_branch(value, contract, branches, Some(file)).or(Some(file)),
            None => best_branch(value, contract, branches, None),
        })
    }

    pub fn read<T: DeserializeOwned>(self) -> Result<T, E> {
        serde_json::from_value(self.value).map_err(E::custom)
    }

    fn new<'de>(
        deserializer: impl Deserializer<'de, Error = E>,
        choose: impl FnOnce(&Value) -> Option<usize>,
    ) -> Result<Self, E> {
        let value = Value::deserialize(deserializer)?;
        let variant = choose(&value).ok_or_else(|| E::custom("the value matches no variant"))?;
        Ok(Self {
            value,
            variant,
            error: PhantomData,
        })
    }
}

fn tagged(tag: &str, tags: &[&[&str]]) -> Option<usize> {
    tags.iter().position(|own| own.contains(&tag))
}

fn best_branch(
    value: &Value,
    contract: &Contract,
    branches: &[(&str, &[&str])],
    skipped: Option<usize>,
) -> Option<usize> {
    let matching = |direction| -> Vec<usize> {
        let matches = |index: &usize| {
            contract
                .schemas()
                .judge(branches[*index].0, direction)
                .is_ok_and(|judge| judge.accepts(value))
        };
        (0..branches.len())
            .filter(|index| Some(*index) != skipped)
            .filter(matches)
            .collect()
    };
    let matching = [Direction::Request, Direction::Response]
        .into_iter()
        .map(matching)
        .find(|found| !found.is_empty())?;
    let present = || {
        matching
            .iter()
            .flat_map(|index| branches[*index].1)
            .filter(|name| value.get(name).is_some())
    };
    let keeps_all = |index: &&usize| present().all(|name| branches[**index].1.contains(name));
    Some(
        matching
            .iter()
            .find(keeps_all)
            .copied()
            .unwrap_or(branches.len()),
    )
}

/// Writes a variant with one of its own tags, whatever its struct holds.
pub fn serialize_tagged<S: Serializer>(
    serializer: S,
    variant: &impl Serialize,
    property: &str,
    tags: &[&str],
) -> Result<S::Ok, S::Error> {
    let mut value = serde_json::to_value(variant).map_err(serde::ser::Error::custom)?;
    if let (Some(members), Some(first)) = (value.as_object_mut(), tags.first())
        && !members
            .get(property)
            .and_then(Value::as_str)
            .is_some_and(|tag| tags.contains(&tag))
    {
        members.insert(property.to_owned(), (*first).into());
    }
    value.serialize(serializer)
}
