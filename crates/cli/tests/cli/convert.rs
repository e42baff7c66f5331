//! `scripts/check_convert.py` compares the result with another converter's.

use std::fs;

use serde_json::{Value, json};

use crate::{folder_with, sestina};

const GARDEN: &str = include_str!("../swagger/garden.yaml");

/// The result, and all that was printed.
fn converted(files: &[(&str, &str)]) -> (Value, String) {
    let folder = folder_with(files);
    let (status, output) = sestina(
        &folder,
        &format!("convert {} --out new/api.json", files[0].0),
    );
    assert_eq!(status, 0, "{output}");
    (
        serde_json::from_slice(&fs::read(folder.path().join("new/api.json")).unwrap()).unwrap(),
        output,
    )
}

fn with_parameters(parameters: &str) -> String {
    format!(
        "swagger: '2.0'\npaths: {{/a: {{post: {{parameters: [{parameters}], responses: {{204: {{}}}}}}}}}}"
    )
}

#[test]
fn the_result_passes_check_and_is_the_same_as_yaml_and_as_json() {
    let folder = folder_with(&[("garden.yaml", GARDEN)]);
    assert_eq!(
        sestina(&folder, "convert garden.yaml --out api.yaml"),
        (0, String::new())
    );
    assert_eq!(sestina(&folder, "convert garden.yaml --out api.json").0, 0);
    assert_eq!(
        sestina(&folder, "diff api.yaml api.json"),
        (0, "No change.\n".to_owned())
    );
    assert_eq!(
        sestina(&folder, "convert garden.yaml").1,
        fs::read_to_string(folder.path().join("api.yaml")).unwrap()
    );
    assert!(sestina(&folder, "routes api.yaml").1.contains("GARDENER"));

    let (status, output) = sestina(&folder, "convert garden.yaml --out api.yaml");
    assert!(status == 2 && output.contains("it exists"), "{output}");
}

#[test]
fn each_part_moves_to_its_place() {
    let (api, _) = converted(&[("garden.yaml", GARDEN)]);
    for (pointer, expected) in [
        ("/info/version", json!("1.10")),
        ("/servers", json!([{"url": "https://garden.example/api"}])),
        ("/paths/~1plants/get/parameters/1/explode", json!(false)),
        (
            "/paths/~1plants/get/parameters/3/style",
            json!("pipeDelimited"),
        ),
        (
            "/paths/~1plants/get/responses/200/content/application~1json/schema/$ref",
            json!("#/components/schemas/PagePlant"),
        ),
        (
            "/paths/~1plants/post/requestBody/$ref",
            json!("#/components/requestBodies/plant"),
        ),
        (
            "/paths/~1plants~1{id}~1photo/put/requestBody/content/multipart~1form-data/schema/required",
            json!(["photo"]),
        ),
        (
            "/components/schemas/Plant/discriminator",
            json!({"propertyName": "kind"}),
        ),
        (
            "/components/schemas/Plant/properties/nickname/nullable",
            json!(true),
        ),
        (
            "/components/securitySchemes/login/flows/authorizationCode/tokenUrl",
            json!("https://login.example/token"),
        ),
    ] {
        assert_eq!(api.pointer(pointer), Some(&expected), "{pointer}");
    }
}

#[test]
fn other_files_are_pulled_in_and_a_renamed_subclass_keeps_its_tag() {
    let swagger = "swagger: '2.0'
definitions:
  Pot: {discriminator: kind, properties: {size: {$ref: 'common.yaml#/definitions/Size'}}}
  Pot«Clay»: {allOf: [{$ref: Pot}]}
  Size: {type: string}";
    let (api, _) = converted(&[
        ("api.yaml", swagger),
        ("common.yaml", "definitions: {Size: {type: integer}}"),
    ]);
    let schemas = &api["components"]["schemas"];
    assert_eq!(
        schemas["Pot"]["properties"]["size"]["$ref"],
        "#/components/schemas/Size2"
    );
    assert_eq!(schemas["Size2"], json!({"type": "integer"}));
    let mapping =
        json!({"Pot": "#/components/schemas/Pot", "Pot«Clay»": "#/components/schemas/PotClay"});
    assert_eq!(schemas["Pot"]["discriminator"]["mapping"], mapping);
}

#[test]
fn what_openapi_3_can_not_say_is_a_warning_with_its_place() {
    for (parameter, warning) in [
        (
            "{name: a, in: query, type: array, items: {type: string}, collectionFormat: tsv}",
            "one string",
        ),
        (
            "{name: a, in: body, schema: {$ref: '#/definitions/Map«string»'}}",
            "no definition `Map«string»`",
        ),
    ] {
        let (_, output) = converted(&[("api.yaml", &with_parameters(parameter))]);
        assert!(
            output.contains(warning) && output.contains("api.yaml:2"),
            "{output}"
        );
    }
}

#[test]
fn what_can_not_be_converted_is_refused() {
    let two_bodies =
        with_parameters("{name: a, in: body, schema: {}}, {name: b, in: formData, type: string}");
    for (text, error) in [
        (two_bodies.as_str(), "has a body already"),
        ("openapi: 3.1.0", "OpenAPI 3 already"),
        ("swagger: '1.2'", "only Swagger 2.0"),
    ] {
        let (status, output) = sestina(&folder_with(&[("api.yaml", text)]), "convert api.yaml");
        assert!(status == 1 && output.contains(error), "{output}");
    }
}
