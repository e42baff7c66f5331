//! Small helpers for generated structs.

use std::fmt;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};
use sestina_table::Direction;
use validator::{ValidationError, ValidationErrors, ValidationErrorsKind};

use crate::base::contract::Contract;
use crate::base::messages::{ENGLISH, detail};

/// Stands in a model's `Debug` for a password or a `writeOnly` field.
pub struct Hidden;

impl fmt::Debug for Hidden {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<hidden>")
    }
}

/// A default or an enum's value.
pub fn literal<T: DeserializeOwned>(json: &str) -> T {
    serde_json::from_str(json).expect("the generator checked this value against its type")
}

/// Keeps a null in an optional field that holds any JSON.
pub fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}

/// Asks the judge. The errors are keyed as in an error body's `details`.
pub fn validate(
    model: &impl Serialize,
    contract: &Contract,
    schemas: &[&str],
    direction: Direction,
) -> Result<(), ValidationErrors> {
    let mut errors = ValidationErrors::new();
    let mut add = |field: String, code, message: String| {
        let entry = errors
            .errors_mut()
            .entry(field.into())
            .or_insert_with(|| ValidationErrorsKind::Field(Vec::new()));
        if let ValidationErrorsKind::Field(found) = entry {
            found.push(ValidationError::new(code).with_message(message.into()));
        }
    };
    let value = serde_json::to_value(model).map_err(|error| error.to_string());
    for schema in schemas {
        let judge = contract
            .schemas()
            .judge(schema, direction)
            .map_err(|error| error.to_string());
        match judge.and_then(|judge| Ok(judge.faults(value.as_ref()?, usize::MAX))) {
            Ok(faults) => faults.iter().for_each(|fault| {
                add(
                    fault.path.to_string(),
                    fault.problem.code(),
                    ENGLISH.in_default_language(&detail(fault, "value")),
                )
            }),
            Err(why) => add(String::new(), "unchecked", why),
        }
    }
    if errors.is_empty() {
        Ok(())
    } else {
        Err(errors)
    }
}
