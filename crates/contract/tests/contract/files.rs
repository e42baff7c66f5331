//! Contracts as people save them.

use serde_json::{Value, json};
use sestina_contract::AccessMode::Standard;

const CONTRACT: &str = r#"openapi: 3.0.3
info: {title: Café 😀, version: 1.10}
paths:
  /a:
    get: &shared
      description: |
        Reads.
        Requires ROLE_ADMIN.
      responses:
        200:
          description: no
          content:
            application/json:
              example: [
                2026-01-31, on, 0x10, 1e3, ~, "1"
              ]
    put:
      <<: *shared
      description: Open.
"#;

fn document(files: &[(&str, &[u8])]) -> Value {
    let outcome = crate::load_files(files, Standard);
    assert_eq!(outcome.report, "");
    serde_json::from_str(&outcome.contract.unwrap().document).unwrap()
}

#[test]
fn yaml_1_2_decides_what_is_text() {
    let contract = crate::load_files(&[("api.yml", CONTRACT.as_bytes())], Standard)
        .contract
        .unwrap();
    assert_eq!(
        (contract.title.as_str(), contract.version.as_str()),
        ("Café 😀", "1.10")
    );
    let [get, put] = contract.operations.as_slice() else {
        panic!("two operations")
    };
    assert_eq!(
        (get.id.as_str(), get.access.anonymous, put.access.anonymous),
        ("get_a", false, true)
    );
    assert_eq!(put.responses[0].description.as_deref(), Some("no"));
    assert_eq!(
        put.responses[0].contents[0].example,
        Some(json!(["2026-01-31", "on", 16, 1000.0, null, "1"]))
    );
}

#[test]
fn every_encoding_and_line_ending_gives_the_same_contract() {
    let expected = document(&[("api.yaml", CONTRACT.as_bytes())]);
    let with_bom = format!("\u{FEFF}{}", CONTRACT.replace('\n', "\r\n"));
    let json = format!("{expected:#}")
        .replace("  ", "\t")
        .replace('😀', r"\ud83d\ude00")
        .replace("/a", r"\/a");
    for bytes in [
        with_bom.clone().into_bytes(),
        CONTRACT.replace('\n', "\r").into_bytes(),
        with_bom.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        CONTRACT.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        with_bom
            .chars()
            .flat_map(|letter| u32::from(letter).to_le_bytes())
            .collect(),
        json.into_bytes(),
    ] {
        assert_eq!(document(&[("api.yaml", &bytes)]), expected);
    }
}

#[test]
fn other_files_are_pulled_into_one_document() {
    let root = b"openapi: 3.1.0\ninfo: {title: T, version: '1'}\nservers: [{url: 'https://example.com'}]\n\
                 paths: {/pets: {$ref: ./paths/pets.yaml}}\ncomponents: {schemas: {Animal: {$ref: 'my%20schemas/pet.yaml'}}}";
    let path = b"get: {responses: {200: {description: A, content: {application/json: {schema: {$ref: '../my schemas/pet.yaml'}}}}}}";
    let pet = b"properties: {mother: {$ref: '#'}, toy: {$ref: '#toy'}}\nexample: {$ref: data}\n$defs: {Toy: {$anchor: toy, type: string}}";
    let document = document(&[
        ("api.yaml", root),
        ("paths/pets.yaml", path),
        ("my schemas/pet.yaml", pet),
    ]);
    let animal = json!({"$ref": "#/components/schemas/Animal"});
    assert_eq!(
        document["paths"]["/pets"]["get"]["responses"]["200"]["content"]["application/json"]["schema"],
        animal
    );
    let schemas = &document["components"]["schemas"];
    assert_eq!(
        schemas["Animal"]["properties"],
        json!({"mother": animal, "toy": {"$ref": "#/components/schemas/Toy"}})
    );
    assert_eq!(
        (&schemas["Animal"]["example"], &schemas["Toy"]["type"]),
        (&json!({"$ref": "data"}), &json!("string"))
    );
    assert!(document.get("servers").is_none());
}

#[test]
fn a_no_break_space_or_a_comment_in_json_is_named() {
    for (text, named) in [
        (
            "openapi: 3.1.0\ninfo:\n  title:\u{A0}A\n  version: '1'\n",
            "no-break space",
        ),
        ("openapi: 3.1.0\npaths:\u{A0}\n  /a: {}\n", "no-break space"),
        (
            "{\"openapi\": \"3.1.0\",\n // why\n \"security\": []}",
            "this is a comment",
        ),
        ("{ /* why */ \"openapi\": \"3.1.0\"}", "this is a comment"),
        ("// why\n{\"openapi\": \"3.1.0\"}", "this is a comment"),
    ] {
        let outcome = crate::load_files(&[("api", text.as_bytes())], Standard);
        assert!(
            outcome.contract.is_none() && outcome.report.contains(named),
            "{text}: {}",
            outcome.report
        );
    }
}

#[test]
fn a_string_in_json_keeps_its_slashes_and_control_characters() {
    let title = "\" // a /* b \u{7F}\u{80}\u{85}";
    let contract =
        json!({"openapi": "3.1.0", "info": {"title": title, "version": "1"}, "paths": {}});
    assert_eq!(
        document(&[("api.json", contract.to_string().as_bytes())])["info"]["title"],
        title
    );
}

#[test]
fn a_chain_of_references_has_a_limit_that_one_error_names() {
    let report = |length: usize| {
        let link = |index: usize| {
            format!(
                "    S{index}: {{$ref: '#/components/schemas/S{}'}}\n",
                index + 1
            )
        };
        let chain: String = (0..length).map(link).collect();
        crate::load(
            &format!("components:\n  schemas:\n{chain}    S{length}: {{type: string}}"),
            sestina_contract::AccessMode::Standard,
        )
        .report
    };
    assert_eq!(report(64), "");
    let refusal = report(1000);
    assert_eq!(refusal.matches("error:").count(), 1, "{refusal}");
    assert!(refusal.contains("a chain of more than 64"), "{refusal}");
}
