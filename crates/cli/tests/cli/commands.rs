use std::fs;

use serde_json::{Value, json};

use crate::{CONTRACT, folder_with, sestina};

#[test]
fn check_exits_0_for_success_1_for_findings_and_2_for_a_wrong_call() {
    let folder = folder_with(&[(
        "api.yaml",
        &format!("{CONTRACT}components: {{schemas: {{Any: {{}}}}}}"),
    )]);
    let listed = "note: api.yaml:8: `serde_json::Value` is used here: this schema allows any type\n\napi.yaml: 3 operations, 0 errors, 0 warnings\n";
    assert_eq!(sestina(&folder, "check api.yaml"), (0, listed.to_owned()));
    let (status, report) = sestina(&folder, "check api.yaml --access strict");
    assert!(
        status == 1
            && report.contains("--> api.yaml:5:5")
            && report.ends_with("api.yaml: 1 error, 0 warnings\n"),
        "{report}"
    );
    for wrong in [
        "check",
        "check missing.yaml",
        "check api.yaml --access off",
        "nonsense",
    ] {
        assert_eq!(sestina(&folder, wrong).0, 2, "{wrong}");
    }
}

#[test]
fn routes_lists_who_may_call_what() {
    let folder = folder_with(&[("api.yaml", CONTRACT)]);
    let table = "METHOD  PATH  OPERATION  ACCESS\n\
                 GET     /a    open       public\n\
                 PUT     /a    member     authenticated\n\
                 POST    /a    guarded    ROLE_ADMIN or (a:b:c and policy owner)\n";
    assert_eq!(sestina(&folder, "routes api.yaml"), (0, table.to_owned()));
    assert_eq!(
        serde_json::from_str::<Value>(&sestina(&folder, "routes api.yaml --json").1).unwrap(),
        json!([
            {"method": "GET", "path": "/a", "operationId": "open", "access": "public"},
            {"method": "PUT", "path": "/a", "operationId": "member", "access": "authenticated"},
            {"method": "POST", "path": "/a", "operationId": "guarded", "access": [["role:ADMIN"], ["permission:a:b:c", "policy:owner"]]},
        ])
    );
}

#[test]
fn generate_replaces_only_its_own_output() {
    let folder = folder_with(&[("api.yaml", CONTRACT), ("mine.rs", "fn main() {}")]);
    for _ in 0..2 {
        assert_eq!(
            sestina(&folder, "generate api.yaml --out out/api.rs"),
            (0, String::new())
        );
    }
    assert!(
        fs::read_to_string(folder.path().join("out/api.rs"))
            .unwrap()
            .contains("pub trait DefaultApi")
    );
    assert_eq!(sestina(&folder, "generate api.yaml --out mine.rs").0, 2);
    assert_eq!(
        fs::read_to_string(folder.path().join("mine.rs")).unwrap(),
        "fn main() {}"
    );
}

#[test]
fn a_new_migration_gets_the_same_next_number_for_each_database() {
    let folder = folder_with(&[
        ("migrations/sqlite/0009_a.sql", ""),
        ("migrations/postgres/0002_a.sql", ""),
    ]);
    let made = "migrations/postgres/0010_add_logo.sql\nmigrations/sqlite/0010_add_logo.sql\n";
    assert_eq!(
        sestina(&folder, "migration new Add-Logo"),
        (0, made.to_owned())
    );
    assert!(made.lines().all(|path| folder.path().join(path).is_file()));
    let (status, refusal) = sestina(&folder, "migration new ../up");
    assert!(
        status == 2 && refusal.contains("can't name a migration"),
        "{refusal}"
    );

    let first = sestina(&folder_with(&[("Cargo.toml", "")]), "migration new start");
    assert_eq!(first, (0, "migrations/sqlite/0001_start.sql\n".to_owned()));
    let lost = sestina(&folder_with(&[]), "migration new start");
    assert_eq!(
        lost,
        (
            2,
            "error: can't find migrations: run this in a project's folder\n".to_owned()
        )
    );
}

#[test]
fn sdk_says_how_to_install_a_generator_that_is_missing_or_of_another_version() {
    let folder = folder_with(&[("api.yaml", CONTRACT)]);
    for (generator, cause) in [
        ("./missing", "it did not start"),
        ("git", "it is version git"),
    ] {
        let (status, text) = sestina(
            &folder,
            &format!("sdk api.yaml --lang python --out sdk --generator {generator}"),
        );
        assert!(
            status == 2 && text.contains(cause) && text.contains("pipx install"),
            "{text}"
        );
    }
}

#[test]
fn every_command_has_an_example_and_completes() {
    let folder = folder_with(&[]);
    let completions = sestina(&folder, "completions bash").1;
    let help = sestina(&folder, "--help").1;
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let names = Vec::from_iter(
        listed
            .filter_map(|line| line.split_whitespace().next())
            .filter(|name| *name != "help"),
    );
    assert!(names.len() > 8, "{help}");
    for name in names {
        let own = sestina(
            &folder,
            &format!("{} --help", name.replace("migration", "migration new")),
        )
        .1;
        assert!(
            own.contains(&format!("sestina {name} ")) && own.contains("Example"),
            "{own}"
        );
        assert!(completions.contains(&format!("sestina,{name})")), "{name}");
    }
}

#[test]
fn handlers_are_printed_for_one_tag() {
    let operation = |tag| {
        format!(
            "{{get: {{tags: [{tag}], operationId: get{tag}, responses: {{204: {{description: Done}}}}}}}}"
        )
    };
    let paths = format!(
        "{{/a: {}, /b: {}}}",
        operation("OrderLine"),
        operation("Brand")
    );
    let folder = folder_with(&[(
        "shop.yaml",
        &format!("openapi: 3.1.0\ninfo: {{title: A, version: '1'}}\npaths: {paths}"),
    )]);
    let (status, code) = sestina(&folder, "handlers shop.yaml --tag OrderLine");
    assert!(
        status == 0
            && code.contains("async fn get_order_line(")
            && code.contains("crate::api::shop"),
        "{code}"
    );
    let (status, text) = sestina(&folder, "handlers shop.yaml");
    assert!(
        status == 2 && text.contains("order_line") && text.contains("brand"),
        "{text}"
    );
}

#[test]
fn check_takes_the_contracts_of_a_folder() {
    let folder = folder_with(&[
        ("api/a.yaml", CONTRACT),
        ("api/part.yaml", "type: string"),
        ("other/notes.txt", ""),
    ]);
    assert_eq!(
        sestina(&folder, "check api"),
        sestina(&folder, "check api/a.yaml")
    );
    let (status, report) = sestina(&folder, "check other");
    assert!(
        status == 2 && report.contains("it holds no contract"),
        "{report}"
    );
}

#[test]
fn like_warnings_are_merged() {
    let contract = crate::checkout().join("crates/conformance/fixtures/intact/warning-flood.yaml");
    let (status, output) = sestina(
        &folder_with(&[]),
        &format!("check {} --access security-only", contract.display()),
    );
    assert_eq!(status, 0);
    assert!(
        (1..=5).contains(&output.matches("warning:").count()),
        "{output}"
    );
    assert!(output.contains("more like this"), "{output}");
}

#[test]
fn a_client_is_warned_of_an_operation_that_is_served_elsewhere() {
    let elsewhere = CONTRACT.replace(
        "operationId: open,",
        "operationId: open, servers: [{url: /cold}],",
    );
    let folder = folder_with(&[("api.yaml", &elsewhere)]);
    let warning = "`open` has its own `servers`";
    assert!(
        sestina(&folder, "generate api.yaml --out a.rs --client")
            .1
            .contains(warning)
    );
    assert!(
        !sestina(&folder, "generate api.yaml --out a.rs")
            .1
            .contains(warning)
    );
}
