//! The shop's contracts are the example that users copy, so they explain everything.

use sestina::testing::Value;

use crate::TestShop;

fn members(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}

#[tokio::test]
async fn every_operation_field_and_enum_value_is_described_and_has_an_example() {
    let shop = TestShop::start().await;
    for context in ["auth", "iam", "catalog", "audit", "inventory"] {
        let document = shop
            .anonymous()
            .get(format!("/{context}/openapi.json"))
            .await
            .assert_status(200)
            .json();
        for (path, item) in members(&document["paths"]) {
            for (method, operation) in members(item).filter(|(key, _)| *key != "parameters") {
                assert!(
                    operation["summary"].is_string() && operation["description"].is_string(),
                    "{method} {path}"
                );
            }
        }
        for (name, schema) in members(&document["components"]["schemas"]) {
            assert!(schema["description"].is_string(), "{name}");
            let parts = schema["allOf"]
                .as_array()
                .into_iter()
                .flatten()
                .chain([schema]);
            for (field, own) in parts
                .flat_map(|part| members(&part["properties"]))
                .filter(|(_, own)| own.get("$ref").is_none())
            {
                let has_example = own.get("example").or(own["items"].get("$ref")).is_some();
                let described_values = own["x-enum-descriptions"].as_array().map(Vec::len);
                assert!(
                    own["description"].is_string() && has_example,
                    "{name}.{field}"
                );
                assert_eq!(
                    own["enum"].as_array().map(Vec::len),
                    described_values,
                    "{name}.{field}"
                );
            }
        }
    }
}
