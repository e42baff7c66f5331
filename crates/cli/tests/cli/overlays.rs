//! Overlays, as each command sees them. `scripts/check_overlays.py` builds a project with one.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{checkout, folder_with, sestina};

const PETS: &str = "\
openapi: 3.1.0
info: {title: Pets, version: '1'}
servers: [{url: /v1}]
tags: [{name: a}, {name: b}, {name: c}]
paths:
  /pets:
    get: {operationId: list, responses: &done {204: {description: Done}}}
    delete: {operationId: clear, responses: *done}
";
const GUARD: &str = "- {target: '$.paths.*.delete', update: {x-access: ROLE_ADMIN}}";
const LISTED: &str = "overlays:\n  openapi/pets.yaml: [openapi/access.yaml]\n";

fn overlay(actions: &str) -> String {
    format!("overlay: 1.1.0\ninfo: {{title: Own, version: '1'}}\nactions:\n{actions}\n")
}

fn run_on_pets(command: &str, actions: &str) -> (i32, String) {
    let folder = folder_with(&[("pets.yaml", PETS), ("own.yaml", &overlay(actions))]);
    sestina(&folder, &format!("{command} pets.yaml --overlay own.yaml"))
}

fn json_of((status, output): (i32, String)) -> Value {
    assert_eq!(status, 0, "{output}");
    output.parse().expect(&output)
}

fn access(folder: &TempDir, arguments: &str) -> Value {
    let routes = json_of(sestina(folder, &format!("routes --json {arguments}")));
    let routes = routes.as_array().unwrap().iter();
    routes.map(|route| route["access"].clone()).collect()
}

#[test]
fn actions_apply_in_their_order_as_the_specification_says() {
    for (actions, pointer, expected) in [
        (
            "- {target: $.info, update: {title: New, x-a: 1}}",
            "/info",
            json!({"title": "New", "version": "1", "x-a": 1}),
        ),
        (
            "- {target: $.info.title, update: New}",
            "/info/title",
            json!("New"),
        ),
        (
            "- {target: $.servers, update: {url: /v2}}",
            "/servers",
            json!([{"url": "/v1"}, {"url": "/v2"}]),
        ),
        (
            "- {target: $, update: {servers: [{url: /v2}]}}",
            "/servers",
            json!([{"url": "/v1"}, {"url": "/v2"}]),
        ),
        (
            "- {target: '$.tags[0,2,0]', remove: true}",
            "/tags",
            json!([{"name": "b"}]),
        ),
        (
            "- {target: \"$.tags[?match(@.name, '[ab]')]\", remove: true}",
            "/tags",
            json!([{"name": "c"}]),
        ),
        (
            "- {target: $.servers, remove: true}\n- {target: $, update: {servers: []}}",
            "/servers",
            json!([]),
        ),
        (
            "- {target: '$.tags[1]', copy: '$.servers[0]'}",
            "/tags/1",
            json!({"name": "b", "url": "/v1"}),
        ),
        (
            "- {target: $.info, update: {x-a: {}}}\n- {target: \"$.info['x-a']\", update: {b: 1}}",
            "/info/x-a",
            json!({"b": 1}),
        ),
        // An alias is a copy, so a change to one place leaves the other.
        (
            "- {target: '$.paths.*.get.responses.*', update: {description: New}}",
            "/paths/~1pets/delete/responses/204/description",
            json!("Done"),
        ),
    ] {
        let bundle = json_of(run_on_pets("bundle", actions));
        assert_eq!(bundle.pointer(pointer), Some(&expected), "{actions}");
    }
}

#[test]
fn a_mistake_is_shown_in_the_overlays_own_file() {
    let doubling = "- {target: $.tags, copy: $.tags}\n".repeat(21);
    let nested = format!(
        "- {{target: '$[?{}@.a{}]', remove: true}}",
        "(".repeat(50),
        ")".repeat(50)
    );
    for (actions, expected, line) in [
        (
            "- target: $.paths.*.get\n  update:\n    x-access: ROLE_A or",
            "error",
            6,
        ),
        (
            "- target: $.paths.*.get\n  update:\n    requestBody: {$ref: '#/none'}",
            "refers to nothing",
            6,
        ),
        (
            "- target: $.paths.*\n  update:\n    x-access: ROLE_A",
            "x-access",
            6,
        ),
        (
            "- target: $.info\n  updtae: {}",
            "did you mean `update`?",
            5,
        ),
        (
            "- target: $.info\n  x-access: ROLE_A",
            "under an action's `update`",
            5,
        ),
        (
            "- {target: $.paths./pets, remove: true}",
            "not a JSONPath query",
            4,
        ),
        (
            "- {target: $.info, remove: true, update: {a: 1}}",
            "no effect",
            4,
        ),
        (
            "- {target: $, update: {tags: none}}",
            "into a list, at pets.yaml:4",
            4,
        ),
        ("- {target: $.*, update: {a: 1}}", "must match one kind", 4),
        ("- {target: $.info, copy: '$.tags[*]'}", "this matches 3", 4),
        ("- {target: $, remove: true}", "can't be removed", 4),
        (&nested, "nests over", 4),
        (&doubling, "add over 1000000 values", 21),
    ] {
        let (status, output) = run_on_pets("check", actions);
        let place = format!("own.yaml:{line}:");
        assert!(
            status == 1 && output.contains(expected) && output.contains(&place),
            "{output}"
        );
    }
}

#[test]
fn a_target_that_matches_nothing_is_an_error_only_if_a_rule_would_be_lost() {
    for (action, expected) in [
        ("target: $.gone, update: {x-access: ROLE_ADMIN}", 1),
        ("target: $.gone, update: {get: {security: [{key: []}]}}", 1),
        (
            "target: $.gone, update: {description: Lists them. Requires ROLE_ADMIN.}",
            1,
        ),
        (
            "target: $.gone.description, update: \"hasRole('ADMIN')\"",
            1,
        ),
        ("target: $.gone.security, remove: true", 1),
        ("target: $.gone, update: {description: Lists them.}", 0),
        ("target: $.gone, remove: true", 0),
    ] {
        let (status, output) = run_on_pets("check", &format!("- {{{action}}}"));
        assert!(
            status == expected && output.contains("matches nothing"),
            "{action}: {output}"
        );
    }
}

#[test]
fn a_rule_reaches_operations_in_other_files_whose_references_still_hold() {
    let root = "openapi: 3.1.0\ninfo: {title: Split, version: '1'}\nservers: [{url: /v1}]\n\
        paths:\n  /a: {$ref: parts/a.yaml}\n  /b: {$ref: '#/components/pathItems/b'}\n\
        components:\n  pathItems:\n    b: {get: {operationId: b, responses: {204: {description: Done}}}}\n\
        \x20 schemas:\n    Why: {type: string}\n";
    let delete = "operationId: a\nresponses: {200: {$ref: '#/x-found'}}\n\
        x-found: {description: Found, content: {application/json: {schema: {$ref: node.yaml}}}}\n";
    let more = "- target: $.paths.*.delete\n  update:\n    parameters: [{name: why, in: query, schema: {$ref: '#/components/schemas/Why'}}]";
    let folder = folder_with(&[
        ("api.yaml", root),
        ("parts/a.yaml", "delete: {$ref: delete.yaml}"),
        ("parts/delete.yaml", delete),
        (
            "parts/node.yaml",
            "{type: object, properties: {next: {$ref: node.yaml}}}",
        ),
        ("own/own.yaml", &overlay(&format!("{GUARD}\n{more}"))),
    ]);
    let expected = json!([[["role:ADMIN"]], "public"]);
    assert_eq!(access(&folder, "api.yaml --overlay own/own.yaml"), expected);

    let bundle = json_of(sestina(&folder, "bundle api.yaml --overlay own/own.yaml"));
    assert_eq!(bundle["servers"], json!([{"url": "/v1"}]));
    assert_eq!(
        bundle["paths"]["/b"],
        json!({"$ref": "#/components/pathItems/b"})
    );
    assert_eq!(bundle["paths"]["/a"]["delete"].get("security"), None);
    let alone = folder_with(&[("api.json", &bundle.to_string())]);
    assert_eq!(access(&alone, "api.json"), expected);
}

fn project() -> TempDir {
    folder_with(&[
        ("sestina.yaml", LISTED),
        ("openapi/pets.yaml", PETS),
        (
            "openapi/access.yaml",
            &format!("\u{FEFF}{}", overlay(GUARD).replace('\n', "\r\n")),
        ),
        ("other.yaml", &overlay(&GUARD.replace("ADMIN", "VET"))),
    ])
}

#[test]
fn the_projects_overlays_apply_unless_a_flag_names_others() {
    let folder = project();
    assert_eq!(
        access(&folder, "./openapi/../openapi/pets.yaml"),
        json!(["public", [["role:ADMIN"]]])
    );
    assert_eq!(
        access(&folder, "openapi/pets.yaml --overlay other.yaml"),
        json!(["public", [["role:VET"]]])
    );
    assert_eq!(sestina(&folder, "check").0, 0);
    assert_eq!(
        sestina(
            &folder,
            "check openapi/pets.yaml openapi/pets.yaml --overlay other.yaml"
        )
        .0,
        2
    );

    for (options, expected) in [
        (
            LISTED.replace("pets", "pest"),
            "no contract at openapi/pest.yaml",
        ),
        (LISTED.replace("access", "gone"), "gone.yaml"),
        (
            "overlays: [openapi/access.yaml]".to_owned(),
            "a list of its overlays",
        ),
    ] {
        fs::write(folder.path().join("sestina.yaml"), options).unwrap();
        let (status, output) = sestina(&folder, "routes openapi/pets.yaml");
        assert!(status == 1 && output.contains(expected), "{output}");
    }
}

#[test]
fn the_diff_sees_each_revisions_own_overlays() {
    let folder = project();
    for arguments in [
        "init -q",
        "add .",
        "-c user.name=a -c user.email=a@example.com commit -qm first",
    ] {
        let mut git = Command::new("git");
        assert!(
            git.args(arguments.split(' '))
                .current_dir(&folder)
                .status()
                .unwrap()
                .success()
        );
    }
    assert_eq!(sestina(&folder, "diff --base HEAD").0, 0);

    for (file, text) in [
        (
            "openapi/access.yaml",
            overlay(&GUARD.replace("ROLE_ADMIN", "public")),
        ),
        ("sestina.yaml", String::new()),
    ] {
        fs::write(folder.path().join(file), text).unwrap();
        let (status, output) = sestina(&folder, "diff --base HEAD");
        assert!(status == 1 && output.contains("DELETE /pets"), "{output}");
    }
}

#[test]
fn a_new_project_keeps_the_contract_as_it_is_and_lists_the_overlay() {
    let folder = folder_with(&[("pets.yaml", PETS), ("own.yaml", &overlay(GUARD))]);
    let new = "new app --spec pets.yaml --overlay own.yaml --sestina-path";
    let (status, output) = sestina(&folder, &format!("{new} {}", checkout().display()));
    assert_eq!(status, 0, "{output}");
    let copied = fs::read_to_string(folder.path().join("app/openapi/pets.yaml"));
    assert_eq!(copied.unwrap(), PETS);
    assert_eq!(
        access(&folder, "app/openapi/pets.yaml"),
        json!(["public", [["role:ADMIN"]]])
    );
}
