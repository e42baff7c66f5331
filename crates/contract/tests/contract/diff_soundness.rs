//! When the diff lets a request schema's change pass, the judge must agree.

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::{Map, Value, json};
use sestina_contract::Contract;
use sestina_table::Direction;

use crate::diff::{changes_between, contract};

const FIELDS: [&str; 3] = ["a", "b", "c"];

/// Makes schemas from a list of choices, so that changing one choice gives a schema nearby.
struct Choices<'c>(std::slice::Iter<'c, u8>);

impl Choices<'_> {
    fn below(&mut self, count: u8) -> u8 {
        self.0.next().map_or(0, |choice| choice % count)
    }

    fn schema(&mut self, depth: u8) -> Value {
        let mut schema = match self.below(if depth == 0 { 5 } else { 11 }) {
            0 => self.with("string", &["minLength", "maxLength"]),
            1 => self.with("integer", &["minimum", "exclusiveMaximum", "multipleOf"]),
            2 => self.with("number", &["exclusiveMinimum", "maximum", "multipleOf"]),
            3 => {
                json!({"enum": Value::from_iter(scalars().into_iter().filter(|_| self.below(3) == 0).chain([json!("x")]))})
            }
            4 => json!({"type": "boolean"}),
            5 => {
                let mut array = self.with("array", &["minItems", "maxItems"]);
                (array["uniqueItems"], array["items"]) =
                    ((self.below(4) == 0).into(), self.schema(depth - 1));
                array
            }
            6 => json!({"allOf": [self.object(depth), self.object(depth)]}),
            7 | 8 => {
                let keyword = ["anyOf", "oneOf"][usize::from(self.below(2))];
                json!({keyword: Value::from_iter((0..=self.below(3)).map(|_| self.schema(depth - 1)))})
            }
            _ => self.object(depth),
        };
        match (self.below(12), schema.get("type").cloned()) {
            (1, Some(name)) => schema["type"] = json!([name, "null"]),
            (2, _) => schema["not"] = json!({"const": scalars()[usize::from(self.below(8))]}),
            _ => {}
        }
        schema
    }

    fn with(&mut self, name: &str, limits: &[&str]) -> Value {
        let mut schema = json!({"type": name});
        for keyword in limits {
            if let limit @ 1..=3 = self.below(8) {
                schema[keyword] = limit.into();
            }
        }
        schema
    }

    fn object(&mut self, depth: u8) -> Value {
        let mut properties = Map::new();
        let mut required = Vec::new();
        for name in FIELDS {
            let presence = self.below(4);
            let schema = self.schema(depth - 1);
            properties.extend((presence > 1).then(|| (name.to_owned(), schema)));
            required.extend((presence > 2).then_some(name));
        }
        let mut object = json!({"type": "object", "properties": properties, "required": required});
        match self.below(6) {
            1 => object["additionalProperties"] = false.into(),
            2 => object["additionalProperties"] = self.schema(0),
            3 => object["maxProperties"] = self.below(3).into(),
            _ => {}
        }
        object
    }
}

fn scalars() -> Vec<Value> {
    json!([
        "", "x", "xy", "wxyz", -1, 0, 1, 2, 3, 4, 6, 0.5, 2.5, true, false, null
    ])
    .as_array()
    .unwrap()
    .clone()
}

/// A value of about the schema's shape, with only declared fields. The judge says whether it is
/// valid.
fn body(schema: &Value, random: &mut TestRng) -> Value {
    let list = |keyword: &str| schema[keyword].as_array().map(Vec::as_slice);
    if let Some(branches) = list("anyOf").or(list("oneOf")) {
        return body(&branches[random.random_range(0..branches.len())], random);
    }
    let members = list("allOf").unwrap_or(std::slice::from_ref(schema));
    if members[0]["properties"].is_object() && random.random_ratio(9, 10) {
        let fields = members
            .iter()
            .flat_map(|member| member["properties"].as_object().unwrap());
        let sent: Vec<_> = fields.filter(|_| random.random_ratio(3, 4)).collect();
        return sent
            .into_iter()
            .map(|(name, field)| (name, body(field, random)))
            .collect();
    }
    match schema.get("items").filter(|_| random.random_ratio(9, 10)) {
        Some(items) => (0..random.random_range(0..4))
            .map(|_| body(items, random))
            .collect(),
        None => scalars().swap_remove(random.random_range(0..scalars().len())),
    }
}

fn taking(schema: &Value) -> Contract {
    let post = json!({"requestBody": {"content": {"application/json": {"schema": schema}}}, "responses": {"204": {}}});
    contract(&format!("paths: {}", json!({"/a": {"post": post}})))
}

#[test]
fn a_compatible_request_schema_accepts_every_body_that_the_old_one_did() {
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]);
    let mut compatible = 0;
    let mut bodies = 0;
    for _ in 0..3000 {
        let mut choices: Vec<u8> = (0..200).map(|_| random.random()).collect();
        let mut source = Choices(choices.iter());
        let old_schema = source.schema(2);
        let used = choices.len() - source.0.len();
        for _ in 0..random.random_range(1..3) {
            choices[random.random_range(0..used)] = random.random();
        }
        let new_schema = Choices(choices.iter()).schema(2);
        let old = taking(&old_schema);
        let new = taking(&new_schema);
        let changes = changes_between(&old, &new);
        if old_schema == new_schema {
            assert!(changes.is_empty(), "{old_schema}\n{changes:#?}");
        } else if changes.iter().all(|change| !change.impact.fails()) {
            let ids = [&old, &new].map(|own| Vec::from_iter(own.operations[0].request_schemas()));
            let was_accepted = old.schemas.acceptor(&ids[0], Direction::Request);
            let is_accepted = new.schemas.acceptor(&ids[1], Direction::Request);
            for body in (0..100)
                .map(|_| body(&old_schema, &mut random))
                .filter(was_accepted)
            {
                assert!(
                    is_accepted(&body),
                    "old: {old_schema}\nnew: {new_schema}\nbody: {body}\n{changes:#?}"
                );
                bodies += 1;
            }
            compatible += 1;
        }
    }
    println!("{compatible} compatible changes, {bodies} bodies");
    assert!(
        compatible > 300 && bodies > 5000,
        "too few cases: {compatible} changes, {bodies} bodies"
    );
}
