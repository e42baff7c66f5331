//! The server's verdict is `jsonschema`'s, on the fast path and off it, and a valid body survives
//! the round trip.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::{Union, ValueTree};
use serde_json::{Value, json};
use sestina::Result;
use sestina_conformance::api::schemas::{self, *};
use sestina_table::same_value;

const BODIES_PER_SCHEMA: usize = 600;
/// A property that no schema declares, which a struct may drop.
const UNDECLARED: &str = "undeclared";

struct Echo;

macro_rules! echo {
    ($($method:ident: $body:ty),*) => {
        impl DefaultApi for Echo {
            $(async fn $method(&self, body: $body) -> Result<$body> { Ok(body) })*
        }
    };
}
echo!(
    plain: Plain, formats: Formats, numbers: Numbers, collections: Collections, closed: Closed, merged: Merged,
    tree: Tree, tagged: Option<Tagged>, overlapping: Overlapping, exclusive: Exclusive, conditional: Conditional,
    mixed: Mixed, lists: Lists, untyped: Untyped
);

fn texts(format: &Value) -> Vec<Value> {
    let texts: &[&str] = match format.as_str() {
        Some("uuid") => &[
            "0b5e7c1a-3d42-4f6b-9a10-7c2e5d8f4a31",
            "00000000-0000-0000-0000-000000000000",
            "0b5e7c1a3d424f6b9a107c2e5d8f4a31",
            "{0b5e7c1a-3d42-4f6b-9a10-7c2e5d8f4a31}",
        ],
        Some("date") => &[
            "2024-02-29",
            "0001-01-01",
            "2026-12-31",
            "2023-02-29",
            "2024-2-9",
            "+024-02-09",
            " 2024-2-09",
        ],
        Some("date-time") => &[
            "2024-02-29T10:00:00Z",
            "2024-02-29T10:00:00.250+07:00",
            "2016-12-31T23:59:60Z",
            "2024-02-29T00:00:00-23:59",
            "2024-02-29T10:00:60Z",
            "2024-02-29 10:00:00Z",
            "2024-02-29T10:00:00",
            "2024-02-29T10:00:00+0700",
            "2024-02-29T10:00:00\u{2212}07:00",
        ],
        Some("email") => &["a@example.com", "a.b@c.de", "a@", "a b@c.de"],
        _ => &["", "a", "ab", "abc", "abcd", "é😀", "A1"],
    };
    texts.iter().map(|text| json!(text)).collect()
}

fn numbers() -> Vec<Value> {
    let edges = [
        json!(i32::MAX),
        json!(i64::from(i32::MAX) + 1),
        json!(i64::MIN),
        json!(u64::MAX),
        json!(1e30),
    ];
    let small = [-10.0, -0.0, 0.15, 0.16, 1.0, 2.5, 2.6].map(|float| json!(float));
    [-11, -1, 0, 1, 2, 2, 4, 9, 10, 11]
        .map(|integer| json!(integer))
        .into_iter()
        .chain(small)
        .chain(edges)
        .collect()
}

/// Values of every type, among them the ones that serde would take in place of a struct or an enum.
fn wrong() -> BoxedStrategy<Value> {
    select(vec![
        json!(null),
        json!(true),
        json!(1),
        json!("a"),
        json!([]),
        json!(["ab", "a"]),
        json!({}),
        json!({"a": null}),
    ])
    .boxed()
}

/// Mostly what the schema asks for, with a mutation now and then at any depth.
fn values(schema: &Value, document: &Value, depth: usize) -> BoxedStrategy<Value> {
    let inner = |schema: &Value| values(schema, document, depth + 1);
    let listed = |keyword: &str| schema[keyword].as_array().into_iter().flatten();
    if depth > 5 {
        return wrong();
    }
    if let Some(pointer) = schema["$ref"].as_str() {
        return values(document.pointer(&pointer[1..]).unwrap(), document, depth);
    }
    let mut options: Vec<_> = listed("oneOf").chain(listed("anyOf")).map(inner).collect();
    options.extend(
        listed("enum")
            .chain(schema.get("const"))
            .map(|value| Just(value.clone()).boxed()),
    );
    let parts: Vec<_> = [schema]
        .into_iter()
        .chain(listed("allOf"))
        .chain(listed("anyOf"))
        .chain(schema.get("then"))
        .collect();
    if parts.iter().any(|part| {
        part.get("properties")
            .or(part.get("additionalProperties"))
            .is_some()
    }) {
        let mut members = vec![(
            Just(UNDECLARED.to_owned()),
            prop::option::weighted(0.1, wrong()),
        )];
        for part in parts {
            let others = part
                .get("additionalProperties")
                .filter(|others| others.is_object());
            let declared = part["properties"]
                .as_object()
                .into_iter()
                .flatten()
                .map(|(name, own)| (name.as_str(), own));
            for (name, own) in
                declared.chain(["m", "n"].into_iter().zip(others.into_iter().cycle()))
            {
                let is_required = part["required"]
                    .as_array()
                    .is_some_and(|names| names.contains(&json!(name)));
                members.push((
                    Just(name.to_owned()),
                    prop::option::weighted(if is_required { 0.9 } else { 0.4 }, inner(own)),
                ));
            }
        }
        options.push(
            members
                .prop_map(|members| {
                    members
                        .into_iter()
                        .filter_map(|(name, value)| Some((name, value?)))
                        .collect()
                })
                .boxed(),
        );
    }
    for name in listed("type")
        .chain([&schema["type"]])
        .filter_map(Value::as_str)
        .filter(|_| schema.get("enum").is_none())
    {
        options.push(match name {
            "string" => select(texts(&schema["format"])).boxed(),
            "integer" | "number" => select(numbers()).boxed(),
            "boolean" => any::<bool>().prop_map(Value::from).boxed(),
            "array" if schema.get("prefixItems").is_some() => listed("prefixItems")
                .map(inner)
                .collect::<Vec<_>>()
                .prop_map(Value::from)
                .boxed(),
            "array" => prop::collection::vec(inner(&schema["items"]), 0..4)
                .prop_map(Value::from)
                .boxed(),
            "null" => Just(Value::Null).boxed(),
            _ => continue,
        });
    }
    if options.is_empty() {
        wrong()
    } else {
        prop_oneof![9 => Union::new(options), 1 => wrong()].boxed()
    }
}

/// Without what the mutations add: `UNDECLARED`, and the `a` of `{"a": null}`.
fn declared_only(mut value: Value) -> Value {
    match &mut value {
        Value::Object(members) => {
            members.retain(|name, member| name != UNDECLARED && !(name == "a" && member.is_null()));
            members
                .values_mut()
                .for_each(|member| *member = declared_only(member.take()));
        }
        Value::Array(items) => items
            .iter_mut()
            .for_each(|item| *item = declared_only(item.take())),
        _ => {}
    }
    value
}

/// Whether each member of `part` is in `whole`.
fn is_within(part: &Value, whole: &Value) -> bool {
    match (part, whole) {
        (Value::Object(part), Value::Object(whole)) => part
            .iter()
            .all(|(name, own)| whole.get(name).is_some_and(|other| is_within(own, other))),
        _ => same_value(part, whole),
    }
}

#[tokio::test]
async fn the_server_agrees_with_jsonschema_and_loses_nothing() {
    let client = crate::client(schemas::service().default(Echo));
    let document = client.get("/openapi.json").await.json();
    let mut runner = crate::seeded(1);
    for path in document["paths"].as_object().unwrap().keys() {
        let root = json!({"$ref": format!("#/components/schemas{path}"), "components": document["components"]});
        let oracle = jsonschema::draft202012::options()
            .should_validate_formats(true)
            .build(&root)
            .unwrap();
        let bodies = values(&root, &document, 0);
        let mut accepted = 0;
        for _ in 0..BODIES_PER_SCHEMA {
            let body = bodies.new_tree(&mut runner).unwrap().current();
            let response = client.post(path).json(&body).await;
            assert_eq!(
                response.status(),
                if oracle.is_valid(&body) { 200 } else { 400 },
                "{path} {body}\n{response:?}"
            );
            if response.status() == 200 {
                accepted += 1;
                let sent = declared_only(body);
                let echoed = declared_only(response.json());
                // A branch that refuses an object declares none of its properties.
                let is_whole = same_value(&sent, &echoed)
                    || path == "/Overlapping" && is_within(&echoed, &sent);
                assert!(is_whole, "{path} {sent} came back as {echoed}");
            }
        }
        assert!(
            (30..=BODIES_PER_SCHEMA - 30).contains(&accepted),
            "{path}: {accepted} valid bodies test too little"
        );
    }
}

#[tokio::test]
async fn an_object_that_matches_two_branches_keeps_the_properties_of_both() {
    let client = crate::client(schemas::service().default(Echo));
    let both = json!({"a": "x", "b": true});
    assert_eq!(client.post("/Overlapping").json(&both).await.json(), both);
    assert!(matches!(
        serde_json::from_value(both).unwrap(),
        Overlapping::Several(_)
    ));
}

#[test]
fn a_variant_is_chosen_by_its_schema_and_not_by_what_decodes_first() {
    assert!(matches!(
        serde_json::from_value(json!({"a": "abc"})).unwrap(),
        Exclusive::Long(_)
    ));
    assert!(matches!(
        serde_json::from_value(json!({"a": "a"})).unwrap(),
        Exclusive::Short(_)
    ));
}

#[tokio::test]
async fn json_that_serde_is_generous_with_is_judged() {
    let client = crate::client(schemas::service().default(Echo));
    for (body, status) in [
        (r#"{"a": 1, "a": "last"}"#, 200),
        (r#"{"a": "first", "a": 1}"#, 400),
        ("\u{FEFF}{\"a\": \"x\"}", 200),
        (r#"{"a": "x"} trailing"#, 400),
        (r#"{"a": "\ud800"}"#, 400),
        (&"[".repeat(100_000), 400),
    ] {
        client
            .post("/Closed")
            .body("application/json", body.to_owned())
            .await
            .assert_status(status);
    }
}

#[tokio::test]
async fn a_conditional_requirement_says_its_condition() {
    let client = crate::client(schemas::service().default(Echo));
    let details =
        async |body| client.post("/Conditional").json(&body).await.json()["details"].take();
    assert_eq!(
        details(json!({"kind": "a"})).await,
        json!({"extra": "Extra is required when kind is a"})
    );
    assert_eq!(
        details(json!({"b": true})).await,
        json!({"kind": "Kind is required when b is given"})
    );
}
