//! The fast path of a parameter: the commonest schemas, checked on the text itself.
//!
//! It must never accept what the judge refuses. What it does not accept goes to the judge.

use serde_json::{Map, Value};

#[derive(Debug)]
pub(crate) enum Plain {
    Boolean,
    Integer {
        least: i64,
        most: i64,
    },
    Uuid,
    /// Any other string, which can only be read as itself. The judge runs its rules.
    Text,
}

impl Plain {
    pub fn of(schema: &Value) -> Option<Self> {
        let schema = schema.as_object()?;
        let has_only = |known: &[&str]| {
            schema
                .keys()
                .all(|key| key == "type" || known.contains(&key.as_str()))
        };
        match schema.get("type")?.as_str()? {
            "boolean" if has_only(&[]) => Some(Self::Boolean),
            "integer" if has_only(&["minimum", "maximum"]) => Some(Self::Integer {
                least: bound(schema, "minimum", i64::MIN)?,
                most: bound(schema, "maximum", i64::MAX)?,
            }),
            "string"
                if has_only(&["format"])
                    && schema.get("format").is_some_and(|own| own == "uuid") =>
            {
                Some(Self::Uuid)
            }
            "string" => Some(Self::Text),
            _ => None,
        }
    }

    pub fn read(&self, text: &str) -> Option<Value> {
        match self {
            Self::Boolean => text.parse().ok().map(Value::Bool),
            Self::Integer { least, most } => {
                let number: i64 = text.parse().ok()?;
                (least..=most).contains(&&number).then(|| number.into())
            }
            Self::Uuid => is_uuid(text).then(|| text.into()),
            Self::Text => Some(text.into()),
        }
    }
}

/// `None` for a bound that is no `i64`.
fn bound(schema: &Map<String, Value>, keyword: &str, otherwise: i64) -> Option<i64> {
    schema.get(keyword).map_or(Some(otherwise), Value::as_i64)
}

fn is_uuid(text: &str) -> bool {
    let Ok(bytes) = <&[u8; 36]>::try_from(text.as_bytes()) else {
        return false;
    };
    // Counting has no early exit, and so is vectorized.
    let digits = bytes.iter().filter(|byte| byte.is_ascii_hexdigit()).count();
    digits == 32 && [8, 13, 18, 23].iter().all(|at| bytes[*at] == b'-')
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use serde_json::json;

    use crate::{Direction, Schemas};

    fn schemas() -> [serde_json::Value; 9] {
        [
            json!({"type": "boolean"}),
            json!({"type": "boolean", "const": true}),
            json!({"type": "integer"}),
            json!({"type": "integer", "minimum": -3, "maximum": 40}),
            json!({"type": "integer", "minimum": 1.5}),
            json!({"type": "integer", "multipleOf": 2}),
            json!({"type": "string", "format": "uuid"}),
            json!({"type": "string", "format": "uuid", "pattern": "^0"}),
            json!({"type": "string", "maxLength": 2}),
        ]
    }

    fn text() -> impl Strategy<Value = String> {
        prop_oneof![
            "true|false|True|null",
            "[-+ ]?[0-9]{1,2}(\\.0)?",
            "-?922337203685477580[6-9]",
            "[0-9a-fA-F]{8}(-[0-9a-f]{4}){3}-[0-9a-g]{11,12}",
            "[0a-]{36}",
        ]
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn what_is_read_plainly_the_judge_accepts(text in text()) {
            for schema in schemas() {
                let schemas = Schemas::new([("own".to_owned(), schema.clone())].into());
                let judge = schemas.judge("own", Direction::Request).unwrap();
                match schemas.read_plain("own", &text) {
                    Some(value) => prop_assert!(judge.accepts(&value), "{schema}"),
                    None => prop_assert!(!judge.accepts(&text.as_str().into()), "{schema}"),
                }
            }
        }
    }
}
