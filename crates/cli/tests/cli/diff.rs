use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{CONTRACT, folder_with, sestina};

const API: &str = "\
openapi: 3.1.0
info: {title: Pets, version: '1'}
paths:
  /pets:
    get:
      description: Requires ROLE_VET.
      responses:
        200: {description: A pet, content: {application/json: {schema: {$ref: '../shared/pet.yaml'}}}}
";
const PET: &str = "type: object\nproperties:\n  name: {type: string}\n  age: {type: integer}\n";

fn repository() -> TempDir {
    let folder = folder_with(&[
        ("openapi/api.yaml", API),
        ("openapi/part.yaml", "a: 1"),
        ("shared/pet.yaml", PET),
    ]);
    for arguments in [
        "init -q",
        "add .",
        "-c user.name=test -c user.email=test@example.com commit -qm first",
    ] {
        assert!(
            Command::new("git")
                .args(arguments.split(' '))
                .current_dir(&folder)
                .status()
                .unwrap()
                .success()
        );
    }
    folder
}

fn write(folder: &TempDir, name: &str, text: &str) {
    fs::write(folder.path().join(name), text).unwrap();
}

#[test]
fn a_change_in_a_referenced_file_fails_until_it_is_accepted_with_a_reason() {
    let folder = repository();
    assert_eq!(
        sestina(&folder, "diff --base HEAD"),
        (0, "No change.\n".to_owned())
    );
    write(
        &folder,
        "shared/pet.yaml",
        &PET.replace("  age: {type: integer}\n", ""),
    );
    let (status, text) = sestina(&folder, "diff --base HEAD");
    let start = "breaking: `pet.age` in responses: the field was removed\n  --> shared/pet.yaml:4 at HEAD\n  affects: GET /pets\n";
    assert!(status == 1 && text.starts_with(start), "{text}");

    let report: Value =
        serde_json::from_str(&sestina(&folder, "diff --base HEAD --format json").1).unwrap();
    let change = &report["changes"][0];
    assert_eq!(
        json!([report["passed"], change["level"], change["line"]]),
        json!([false, "breaking", 4])
    );
    let id = change["id"].as_str().unwrap();
    write(&folder, "openapi/accepted-changes.txt", id);
    let (status, text) = sestina(&folder, "diff --base HEAD");
    assert!(
        status == 2 && text.contains("accepted-changes.txt:1") && text.contains("needs a reason"),
        "{text}"
    );
    write(
        &folder,
        "openapi/accepted-changes.txt",
        &format!("# Why\n{id} No client reads it.\nstale-1 Old."),
    );
    let (status, text) = sestina(&folder, "diff --base HEAD openapi/api.yaml");
    assert!(
        status == 0
            && text.contains("reason: No client reads it.")
            && text.contains("`stale-1` is"),
        "{text}"
    );
}

#[test]
fn contracts_may_come_and_be_renamed_but_not_go() {
    let folder = repository();
    write(&folder, "openapi/more.yaml", CONTRACT);
    fs::rename(
        folder.path().join("openapi/api.yaml"),
        folder.path().join("openapi/pets.yaml"),
    )
    .unwrap();
    assert_eq!(sestina(&folder, "diff --base HEAD").0, 0);
    fs::remove_dir_all(folder.path().join("openapi")).unwrap();
    let (status, text) = sestina(&folder, "diff --base HEAD");
    assert!(
        status == 1 && text.contains("GET /pets: the operation was removed"),
        "{text}"
    );
}

#[test]
fn what_can_not_be_compared_never_passes() {
    let folder = repository();
    for (arguments, expected, cause) in [
        (
            "diff --base nowhere",
            2,
            "can't find the revision `nowhere`",
        ),
        ("diff --base=--output=x", 2, "can't find the revision"),
        (
            "diff --base HEAD opnapi",
            2,
            "there is no contract on either side",
        ),
        ("diff openapi/api.yaml", 2, "give OLD and NEW"),
        (
            "diff openapi/api.yaml missing.yaml",
            2,
            "can't read missing.yaml",
        ),
        (
            "diff openapi/api.yaml openapi",
            2,
            "two files or two folders",
        ),
        (
            "diff openapi/api.yaml shared/pet.yaml",
            1,
            "shared/pet.yaml has errors",
        ),
    ] {
        let (status, text) = sestina(&folder, arguments);
        assert!(
            status == expected && text.contains(cause),
            "{arguments}: {status} {text}"
        );
    }
}

#[test]
fn a_contracts_text_stays_text_in_markdown() {
    let old = CONTRACT.replace("/a:", r#""/a|<b>*\n":"#);
    let folder = folder_with(&[
        ("old.yaml", &old),
        ("new.yaml", &old.replace("ROLE_ADMIN or ", "")),
    ]);
    let (status, text) = sestina(&folder, "diff old.yaml new.yaml --format markdown");
    assert!(
        status == 1 && text.contains(r"| breaking | POST /a\|\<b\>\*\\n: some callers lose access"),
        "{text}"
    );
}

#[test]
fn a_folder_holds_the_same_contracts_as_for_the_build() {
    let folder = folder_with(&[
        ("old/API.YAML", CONTRACT),
        ("old/.draft.yaml", "openapi: ["),
        ("new/notes.txt", ""),
    ]);
    let (status, text) = sestina(&folder, "diff old new");
    assert!(
        status == 1 && text.contains("breaking") && !text.contains("draft"),
        "{text}"
    );
}

#[test]
fn only_a_shallow_clone_is_told_to_fetch() {
    let folder = repository();
    assert!(
        !sestina(&folder, "diff --base nowhere")
            .1
            .contains("shallow")
    );
    std::fs::write(folder.path().join(".git/shallow"), "").unwrap();
    assert!(
        sestina(&folder, "diff --base nowhere")
            .1
            .contains("A shallow clone must fetch it first")
    );
}

#[test]
fn only_the_new_contract_of_a_strict_project_must_state_its_access() {
    let stated = CONTRACT.replace("operationId: open,", "operationId: open, x-access: public,");
    let folder = folder_with(&[
        ("sestina.yaml", "access: strict"),
        ("old.yaml", CONTRACT),
        ("new.yaml", &stated),
    ]);
    let (status, report) = sestina(&folder, "diff old.yaml new.yaml");
    assert_eq!(status, 0, "{report}");

    let (status, report) = sestina(&folder, "diff new.yaml old.yaml");
    assert_eq!(status, 1, "{report}");
    assert!(report.contains("does not say who may call it"), "{report}");
}

#[test]
fn to_refuse_unknown_fields_or_to_drop_an_etag_breaks_and_a_rate_limit_warns() {
    let with = |rule: &str| {
        let body = "requestBody: {content: {application/json: {schema: {type: object}}}}";
        CONTRACT.replace(
            "operationId: member,",
            &format!("operationId: member, {body}, {rule},"),
        )
    };
    for (new, status, kind) in [
        (
            "x-etag: true, x-refuse-unknown: true",
            1,
            "unknown-fields-refused",
        ),
        ("x-etag: false", 1, "etag-removed"),
        (
            "x-etag: true, x-rate-limit: {requests: 1, seconds: 1}",
            0,
            "rate-limit-changed",
        ),
    ] {
        let folder = folder_with(&[
            ("old.yaml", &with("x-etag: true")),
            ("new.yaml", &with(new)),
        ]);
        let outcome = sestina(&folder, "diff old.yaml new.yaml");
        assert!(
            outcome.0 == status && outcome.1.contains(kind),
            "{outcome:?}"
        );
    }
}
