//! What is generated. `crates/conformance` compiles and runs it.

mod shapes;
mod tables;

use std::collections::BTreeSet;
use std::fs;

use sestina_build::compile::{Compiled, compile};
use sestina_build::{AccessMode, Edition};
use sestina_contract::Level;

const SHELF: &str = include_str!("shelf.yaml");

fn compiled(contract: &str) -> Compiled {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("api.yaml"), contract).unwrap();
    compile(
        &folder.path().join("api.yaml"),
        &[],
        AccessMode::Standard,
        Edition::One,
        false,
    )
}

fn with_schemas(schemas: &str) -> Compiled {
    compiled(&format!("{SHELF}{schemas}"))
}

fn messages(compiled: &Compiled, level: Level) -> Vec<&str> {
    compiled
        .diagnostics
        .of_level(level)
        .into_iter()
        .map(|diagnostic| diagnostic.message.as_str())
        .collect()
}

#[test]
fn a_small_contract_gives_this_code() {
    insta::assert_snapshot!(compiled(SHELF).code.unwrap());
}

#[test]
fn adding_schemas_changes_no_existing_line() {
    let before = compiled(SHELF).code.unwrap();
    let added = "    BookApi: {type: object, properties: {binding: {enum: [a]}}}\n    book: {type: string}\n    \
                 Atlas: {allOf: [{$ref: '#/components/schemas/Book'}, {required: [binding]}]}\n";
    let after = with_schemas(added).code.unwrap();
    let after: BTreeSet<_> = after.lines().collect();
    let lost: Vec<_> = before
        .lines()
        .take_while(|line| !line.starts_with("const ROUTE_TABLE"))
        .filter(|line| !after.contains(line))
        .collect();
    assert_eq!(lost, [""; 0]);
}

#[test]
fn each_use_of_value_is_noted_with_its_reason() {
    let compiled = with_schemas(
        "    Free: {type: object}\n    Any: {}\n    Typed: {type: object, additionalProperties: {type: string}}\n",
    );
    assert_eq!(
        messages(&compiled, Level::Note),
        [
            "`serde_json::Value` is used here: this object declares no properties",
            "`serde_json::Value` is used here: this schema allows any type"
        ]
    );
}

#[test]
fn an_override_that_is_not_plain_rust_is_refused() {
    let compiled = with_schemas(
        "    A: {x-rust-type: 'String; fn main() {}'}\n    B: {x-rust-type: 'include!(\"a\")'}\n    \
         C: {type: object, x-rust-name: 'A B'}\n    D: {type: object, x-rust-name: Same}\n    E: {type: object, x-rust-name: Same}\n",
    );
    assert!(compiled.code.is_none());
    assert_eq!(
        messages(&compiled, Level::Error),
        [
            "`String; fn main() {}` can't be an `x-rust-type`",
            "`include!(\"a\")` can't be an `x-rust-type`",
            "`A B` can't be an `x-rust-name`",
            "the `x-rust-name` `Same` is already taken",
        ]
    );
}

#[test]
fn a_default_that_would_loop_or_overflow_is_dropped_with_a_warning() {
    let compiled = with_schemas(
        "    Node: {type: object, properties: {next: {$ref: '#/components/schemas/Node', default: {}}, big: {type: integer, default: 1e30}}}\n",
    );
    assert_eq!(messages(&compiled, Level::Warning).len(), 2);
    let code = compiled.code.unwrap();
    assert!(code.contains("pub next: Option<Box<Node>>") && code.contains("pub big: Option<i64>"));
}

#[test]
fn a_long_chain_of_references_needs_no_deep_stack() {
    let link = |n: usize| {
        let next = format!("{{$ref: '#/components/schemas/S{}'}}", n + 1);
        if n < 1000 {
            format!("    S{n}: {{type: array, items: {next}}}\n")
        } else {
            format!("    S{n}: {{type: object, properties: {{a: {next}}}}}\n")
        }
    };
    let chain: String = (0..1500).map(link).collect();
    assert!(
        with_schemas(&format!("{chain}    S1500: {{type: string}}\n"))
            .code
            .unwrap()
            .contains("pub struct S1499")
    );
}

#[test]
fn edition_1_keeps_its_types_and_warns_of_what_they_drop() {
    for (case, kept, warning) in [
        (
            "parent-no-mapping",
            "pub struct Vehicle {",
            "the children of `Vehicle` add",
        ),
        (
            "parent-beside-ref",
            "pub struct Vehicle {",
            "the children of `Vehicle` add",
        ),
        (
            "parent-in-the-middle",
            "pub struct Truck {",
            "the children of `Truck` add",
        ),
        (
            "merge-patch-defaults",
            "pub colour: String,",
            "reaches its handler with the default",
        ),
        (
            "multipart-file-or-text",
            "pub picture: String,",
            "does not get a file",
        ),
        (
            "schema-for-json-and-multipart",
            "pub extra: Option<sestina::types::Upload>,",
            "is a file in every body",
        ),
    ] {
        let path = format!("../conformance/fixtures/intact/{case}.yaml");
        let [first, second] = [Edition::One, Edition::Two]
            .map(|edition| compile(path.as_ref(), &[], AccessMode::SecurityOnly, edition, false));
        assert!(first.code.unwrap().contains(kept), "{case}");
        assert!(
            first.diagnostics.to_string().contains(warning),
            "{case}: {}",
            first.diagnostics
        );
        assert!(
            !second.diagnostics.to_string().contains("edition"),
            "{case}: {}",
            second.diagnostics
        );
    }
}
