use std::fs;

use crate::{CONTRACT, folder_with, sestina};

const TABLE: &str = "CREATE TABLE a (id INT PRIMARY KEY);\r\n";

#[test]
fn check_shows_a_migrations_fault_at_its_line() {
    let wrong = "-- Typed in a hurry.\r\nALTER TABLE a DROP COLUMN b;\r\n";
    let folder = folder_with(&[
        ("openapi/a.yaml", CONTRACT),
        ("migrations/mysql/V1__a.sql", TABLE),
        ("migrations/mysql/V2__b.sql", wrong),
    ]);
    for call in [
        "check",
        "check migrations",
        "check migrations/mysql",
        "check migrations/mysql/V2__b.sql",
    ] {
        let (status, report) = sestina(&folder, call);
        let parts = [
            "there is no column `b`",
            "migrations/mysql/V2__b.sql:2:1",
            "2 | ALTER TABLE a DROP COLUMN b;",
        ];
        assert!(
            status == 1 && parts.iter().all(|part| report.contains(part)),
            "{call}: {report}"
        );
    }

    let folder = folder_with(&[("db/V1__a.sql", TABLE)]);
    assert!(sestina(&folder, "check db").1.contains("--database"));
    assert_eq!(
        sestina(&folder, "check db --database sqlite"),
        (
            0,
            "db: 1 migration, 1 entity, 0 errors, 0 warnings\n".to_owned()
        )
    );
}

#[test]
fn a_new_project_has_the_teams_files_as_they_are_and_the_database_wired_in() {
    let files = [
        ("api.yaml", CONTRACT),
        ("db/postgresql/2024/V1__a.sql", TABLE),
        ("db/mysql/V1__a.sql", TABLE),
    ];
    let folder = folder_with(&files);
    let (status, said) = sestina(
        &folder,
        "new zoo --spec api.yaml --migrations db --database postgres --mount api/",
    );
    assert!(
        status == 0 && said.contains("DATABASE_URL=postgres://"),
        "{said}"
    );
    let read = |path: &str| fs::read_to_string(folder.path().join("zoo").join(path)).unwrap();
    assert_eq!(read("migrations/postgres/2024/V1__a.sql"), TABLE);
    assert!(read("Cargo.toml").contains(r#"features = ["postgres"]"#));
    assert!(
        read("src/app.rs").contains(r#""/api""#)
            && read("src/default/web.rs").contains("pub db: Db")
    );

    for (call, status, words) in [
        ("new other --spec api.yaml --migrations db", 2, "--database"),
        (
            "new other --spec api.yaml --migrations db --database sqlite",
            2,
            "none for sqlite",
        ),
        (
            "new other --spec api.yaml --migrations zoo/src --database mysql",
            2,
            "it holds no migration",
        ),
    ] {
        let outcome = sestina(&folder, call);
        assert!(
            outcome.0 == status && outcome.1.contains(words),
            "{call}: {outcome:?}"
        );
    }
    assert!(!folder.path().join("other").exists());
}

#[test]
fn a_new_migration_is_in_the_style_of_the_others() {
    for (path, text, made) in [
        ("V9.1__a.sql", "", "V10__next.sql"),
        ("00001_a.sql", "-- +goose Up", "00002_next.sql"),
        (
            "000001_a.up.sql",
            "",
            "000002_next.up.sql 000002_next.down.sql",
        ),
        ("7_a/migration.sql", "", "8_next/migration.sql"),
        ("001-a.sql", "--liquibase formatted sql", "002-next.sql"),
    ] {
        let folder = folder_with(&[(&format!("migrations/mysql/{path}"), text)]);
        let said = sestina(&folder, "migration new next")
            .1
            .replace("migrations/mysql/", "");
        assert_eq!(Vec::from_iter(said.lines()).join(" "), made);
        assert_eq!(
            sestina(&folder, "check").1,
            "migrations: 2 migrations, 0 entities, 0 errors, 0 warnings\n"
        );
    }
}

#[test]
fn the_own_tables_are_printed_for_the_features_that_are_named() {
    let (status, sql) = sestina(
        &folder_with(&[]),
        "migration own-tables idempotency --database postgres",
    );
    assert!(
        status == 0
            && sql.starts_with("CREATE TABLE sestina_idempotency (")
            && !sql.contains("outbox"),
        "{sql}"
    );
}
