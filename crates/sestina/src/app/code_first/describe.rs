//! A route table from the document that poem-openapi derives. It declares no parameters, which
//! poem-openapi checks.

use std::fmt;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::{Map, Value, json};
use sestina_table::{
    Audited, Body, Content, Operation, Payload, Rule, Scheme, SchemeUse, Shape, Table, is_change,
};

use super::Access;

pub(super) const TAG: &str = "code-first";
const SCHEME: &str = "sestinaBearer";

/// The table, and the document with the security that is enforced.
pub(super) fn of(spec: &str, access: &Access) -> serde_json::Result<(Table, Value)> {
    let mut document: Value = serde_json::from_str(spec)?;
    document["paths"] = serde_json::from_str::<Paths>(spec)?.paths;
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let title = text(&document["info"]["title"]);
    let version = text(&document["info"]["version"]);
    let mut operations = Vec::new();
    for (path, item) in document["paths"].as_object_mut().into_iter().flatten() {
        for (method, described) in item.as_object_mut().into_iter().flatten() {
            operations.push(operation(
                &method.to_uppercase(),
                path,
                described,
                access,
                &title,
            ));
            if !access.is_public {
                match described["security"]
                    .as_array_mut()
                    .filter(|own| !own.is_empty())
                {
                    Some(alternatives) => alternatives
                        .iter_mut()
                        .for_each(|own| own[SCHEME] = json!([])),
                    None => described["security"] = json!([{SCHEME: []}]),
                }
            }
        }
    }
    if !access.is_public {
        document["components"]["securitySchemes"][SCHEME] =
            json!({"type": "http", "scheme": "bearer"});
    }
    document
        .as_object_mut()
        .map(|members| members.remove("servers"));
    let schemes = [(SCHEME.to_owned(), Scheme::Http("bearer".to_owned()))].into();
    Ok((
        Table {
            title,
            version,
            schemes,
            operations,
            error_bodies: Vec::new(),
            schemas: Default::default(),
        },
        document,
    ))
}

#[derive(Deserialize)]
struct Paths {
    #[serde(deserialize_with = "merged")]
    paths: Value,
}

/// For a tuple of APIs, poem-openapi writes a path once for each that has it.
fn merged<'de, D: Deserializer<'de>>(paths: D) -> Result<Value, D::Error> {
    struct Merging;

    impl<'de> Visitor<'de> for Merging {
        type Value = Value;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("paths")
        }

        fn visit_map<M: MapAccess<'de>>(self, mut paths: M) -> Result<Value, M::Error> {
            let mut all = json!({});
            while let Some((path, item)) = paths.next_entry::<String, Map<String, Value>>()? {
                item.into_iter()
                    .for_each(|(method, operation)| all[&path][method] = operation);
            }
            Ok(all)
        }
    }
    paths.deserialize_map(Merging)
}

fn operation(
    method: &str,
    path: &str,
    described: &Value,
    access: &Access,
    title: &str,
) -> Operation {
    let any_bytes = Content {
        media_type: "*/*".to_owned(),
        payload: Payload::Binary,
        schema: None,
        fields: Vec::new(),
        shape: Shape::ANY,
        exact: false,
        envelope: None,
        error_body: None,
        other_encodings: Vec::new(),
    };
    let answers_created = described["responses"].get("201").is_some();
    let entity = described["tags"][0].as_str();
    let audit = (is_change(method) && !access.is_public).then(|| {
        Audited::usual(
            method,
            answers_created,
            path.matches('{').count(),
            entity.unwrap_or(title),
        )
    });
    let guarded = sestina_table::Access {
        security: vec![vec![SchemeUse {
            scheme: SCHEME.to_owned(),
            scopes: Vec::new(),
        }]],
        rule: access
            .alternatives
            .as_ref()
            .map(|grants| Rule::new(grants.iter().map(|grant| vec![grant.clone()]))),
        ..Default::default()
    };
    Operation {
        id: described["operationId"]
            .as_str()
            .map_or_else(|| format!("{method} {path}"), str::to_owned),
        tag: TAG.to_owned(),
        method: method.to_owned(),
        path: path.to_owned(),
        access: if access.is_public {
            sestina_table::Access::public()
        } else {
            guarded
        },
        shadowed: false,
        selectors: Vec::new(),
        parameters: Vec::new(),
        body: Some(Body {
            required: false,
            contents: vec![any_bytes],
        }),
        paging: None,
        lenient: false,
        writes_nulls: false,
        rules: Default::default(),
        audit,
        deprecation: None,
        responses: Vec::new(),
    }
}
