use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde::Serialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::strings::is_plain;
use super::writer::Writer;
use super::{to_bytes, to_bytes_unless};

#[derive(Debug, Serialize)]
struct Model {
    #[serde(rename = "a \"name\"")]
    name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    count: Option<i32>,
    share: f64,
    nested: Value,
    #[serde(flatten)]
    others: BTreeMap<String, Value>,
}

fn text() -> impl Strategy<Value = String> {
    "[a-z,é😀\u{7f}]{0,20}[\\x00-\\x22\\\\]?[a-z,]{0,20}"
}

fn value() -> impl Strategy<Value = Value> {
    let leaf = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::from),
        any::<i64>().prop_map(Value::from),
        any::<u64>().prop_map(Value::from),
        any::<f64>().prop_map(Value::from),
        text().prop_map(Value::from),
    ];
    leaf.prop_recursive(3, 20, 4, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..4).prop_map(Value::from),
            prop::collection::btree_map(text(), inner, 0..4).prop_map(Value::from_iter),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_key_is_found_however_it_must_be_escaped(key in text(), beside in value()) {
        let keys = [Value::from(key.as_str()).to_string()];
        let nested = Value::from(vec![beside, Value::from_iter([(key, 1)])]);
        prop_assert_eq!(to_bytes_unless(&nested, &keys), None);
    }

    #[test]
    fn a_model_has_the_bytes_that_serde_json_gives(
        name in text(),
        count in any::<Option<i32>>(),
        share in any::<f64>(),
        nested in value(),
        others in prop::collection::btree_map(text(), value(), 0..3),
    ) {
        let model = Model { name, count, share, nested, others };
        let mut written = Vec::new();
        model.serialize(Writer(&mut written)).unwrap();
        prop_assert_eq!(String::from_utf8(written).unwrap(), serde_json::to_string(&model).unwrap());
    }
}

#[test]
fn each_character_is_judged_rightly_at_each_place() {
    for character in ('\0'..='\u{17f}').chain(['\u{2028}', '😀']) {
        for before in 0..18 {
            for after in 0..10 {
                let text = format!("{}{character}{}", "a".repeat(before), "!".repeat(after));
                let is_unescaped = serde_json::to_string(&text).unwrap().len() == text.len() + 2;
                assert_eq!(is_plain(&text), is_unescaped, "{text:?}");
            }
        }
    }
}

#[test]
fn any_other_shape_is_left_to_serde_json() {
    #[derive(Serialize)]
    enum Tagged {
        Wrapped(u8),
        Fields { wide: i128 },
    }
    fn written(value: impl Serialize) -> Result<String, String> {
        let bytes = to_bytes(&[&value].as_slice()).map_err(|error| error.to_string())?;
        Ok(String::from_utf8(bytes).unwrap())
    }

    let raw = RawValue::from_string("{ }".to_owned()).unwrap();
    assert_eq!(written(raw).unwrap(), "[{ }]");
    assert_eq!(written((1, "a")).unwrap(), r#"[[1,"a"]]"#);
    assert_eq!(written(BTreeMap::from([(1, 2)])).unwrap(), r#"[{"1":2}]"#);
    assert_eq!(written(Tagged::Wrapped(1)).unwrap(), r#"[{"Wrapped":1}]"#);
    assert_eq!(
        written(Tagged::Fields { wide: 1 }).unwrap(),
        r#"[{"Fields":{"wide":1}}]"#
    );
    assert_eq!(
        written(BTreeMap::from([((), 2)])).unwrap_err(),
        "key must be a string"
    );
    assert_eq!(written(true).unwrap(), "[true]");
}

#[test]
fn a_body_is_given_only_if_it_surely_lacks_the_keys() {
    let keys = [r#""pin""#.to_owned()];
    let without = BTreeMap::from([("pins", 1)]);
    assert_eq!(to_bytes_unless(&without, &keys).unwrap(), br#"{"pins":1}"#);

    let escaped = RawValue::from_string(r#"{"p\u0069n": 1}"#.to_owned()).unwrap();
    assert_eq!(to_bytes_unless(&escaped, &keys), None);
}
