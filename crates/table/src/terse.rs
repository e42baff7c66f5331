//! `jsonschema` builds every error before it gives one, and a union's error holds all those of its
//! branches. A large value could have millions, so it is judged by a schema that stops at the
//! first.

use serde_json::{Value, json};

use crate::keyword::MESSAGES;

const MOST_VALUES_TO_EXPLAIN: usize = 10_000;

pub(crate) fn is_large(value: &Value) -> bool {
    fn exceeds(value: &Value, room: &mut usize) -> bool {
        let Some(left) = room.checked_sub(1) else {
            return true;
        };
        *room = left;
        match value {
            Value::Array(items) => items.iter().any(|item| exceeds(item, room)),
            Value::Object(members) => members.values().any(|member| exceeds(member, room)),
            _ => false,
        }
    }
    exceeds(value, &mut { MOST_VALUES_TO_EXPLAIN })
}

/// The same schema, with each union as a condition, which gives a verdict and no errors.
pub(crate) fn schema(mut schema: Value) -> Value {
    rewrite(&mut schema);
    schema
}

fn rewrite(schema: &mut Value) {
    let Value::Object(keywords) = schema else {
        return;
    };
    for (keyword, value) in keywords.iter_mut() {
        match (keyword.as_str(), value) {
            ("enum" | "const" | "default" | "examples" | MESSAGES, _) => {}
            (
                "properties" | "patternProperties" | "dependentSchemas" | "$defs",
                Value::Object(named),
            ) => {
                named.values_mut().for_each(rewrite);
            }
            (_, Value::Array(schemas)) => schemas.iter_mut().for_each(rewrite),
            (_, other) => rewrite(other),
        }
    }
    let is_null = json!({"type": "null"});
    for keyword in ["anyOf", "oneOf"] {
        let condition = match keywords.remove(keyword) {
            None => continue,
            // A nullable value's own faults can still be told.
            Some(Value::Array(pair))
                if keyword == "anyOf" && pair.len() == 2 && pair.contains(&is_null) =>
            {
                json!({"if": is_null, "else": pair[usize::from(pair[0] == is_null)]})
            }
            Some(branches) => json!({"if": {keyword: branches}, "else": {"not": {}}}),
        };
        if let Value::Array(all) = keywords.entry("allOf").or_insert(json!([])) {
            all.push(condition);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Judge, Problem};

    #[test]
    fn a_large_value_gets_its_first_fault_and_a_small_one_gets_all() {
        let list = json!({"type": "array", "items": {"type": "string"}});
        let judge = Judge::new(json!({"properties": {
            "enum": {"anyOf": [list, {"type": "null"}]},
            "either": {"oneOf": [list, {"type": "object"}]},
        }}))
        .unwrap();
        let faults = |name: &str, length: usize| {
            let faults = judge.faults(&json!({name: vec![0; length]}), 50);
            (
                faults.len(),
                faults[0].path.to_string(),
                faults[0].problem.clone(),
            )
        };
        assert_eq!(
            faults("enum", 9_000),
            (50, "enum[0]".into(), Problem::Type(vec!["string"]))
        );
        assert_eq!(
            faults("enum", 11_000),
            (1, "enum[0]".into(), Problem::Type(vec!["string"]))
        );
        assert_eq!(
            faults("either", 11_000),
            (1, "either".into(), Problem::ForbiddenForm)
        );
    }
}
