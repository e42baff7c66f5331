//! The histories of tools other than Flyway. `scripts/check_interop.py` holds Liquibase's to the
//! real tool.

use super::*;

const MAKE: &str = "CREATE TABLE notes (id INT PRIMARY KEY);";

/// A file with a way down, in a tool's layout.
fn sectioned(path: &'static str, [up, down]: [&str; 2], sql: &str) -> File {
    (
        path,
        format!("-- {up}\n{sql}\n-- {down}\nDROP TABLE notes;\n").leak(),
    )
}

#[tokio::test]
async fn each_tool_has_its_own_rows_and_no_file_runs_twice() {
    let fill = "INSERT INTO notes VALUES (2);";
    let both = |markers: [&str; 2]| {
        [
            sectioned("01_a.sql", markers, MAKE),
            sectioned("02_b.sql", markers, fill),
        ]
    };
    let layouts = [
        (
            both(["+goose Up", "+goose Down"]),
            "version_id FROM goose_db_version",
            "0 1 2",
        ),
        (
            both(["migrate:up", "migrate:down"]),
            "version FROM schema_migrations",
            "01 02",
        ),
        (
            both(["+migrate Up", "+migrate Down"]),
            "id FROM gorp_migrations",
            "01_a.sql 02_b.sql",
        ),
        (
            [("1_a/migration.sql", MAKE), ("2_b/migration.sql", fill)],
            "migration_name FROM _prisma_migrations",
            "1_a 2_b",
        ),
        (
            [("2024-01-01_a/up.sql", MAKE), ("2024-01-02_b/up.sql", fill)],
            "version FROM __diesel_schema_migrations",
            "20240101 20240102",
        ),
        (
            [("1_a.up.sql", MAKE), ("2_b.up.sql", fill)],
            "version FROM _sqlx_migrations",
            "1 2",
        ),
    ];
    for (files, query, recorded) in layouts {
        let db = TestDb::empty().await;
        start(&db, &files[..1]).await.unwrap();
        raw(&db, "INSERT INTO notes VALUES (1)").await.unwrap();
        assert_refused(
            start_with(&db, &files, verifying()).await,
            &[files[1].0, "only to verify"],
        );

        for options in [MigrateOptions::new(), MigrateOptions::new(), verifying()] {
            start_with(&db, &files, options).await.unwrap();
        }
        assert_eq!(
            texts(&db, "SELECT id FROM notes ORDER BY id").await,
            ["1", "2"],
            "{query}"
        );
        assert_eq!(
            texts(&db, &format!("SELECT {query} ORDER BY 1"))
                .await
                .join(" "),
            recorded
        );
    }
}

#[tokio::test]
async fn golang_migrates_one_row_is_followed() {
    let db = TestDb::empty().await;
    let history =
        "CREATE TABLE schema_migrations (version bigint PRIMARY KEY, dirty boolean NOT NULL)";
    raw(
        &db,
        &format!("{MAKE} {history}; INSERT INTO schema_migrations VALUES (1, true)"),
    )
    .await
    .unwrap();
    let files = [
        ("1_a.up.sql", MAKE),
        ("1_a.down.sql", "DROP TABLE notes"),
        ("5_b.up.sql", "INSERT INTO notes VALUES (5)"),
    ];
    assert_refused(
        start(&db, &files).await,
        &["1_a.up.sql stopped half way", "`force`"],
    );

    raw(&db, "UPDATE schema_migrations SET dirty = false")
        .await
        .unwrap();
    start(&db, &files).await.unwrap();
    assert_eq!(
        texts(&db, "SELECT version FROM schema_migrations WHERE NOT dirty").await,
        ["5"]
    );
    assert_eq!(tables(&db).await, ["notes", "schema_migrations"]);
}

#[tokio::test]
async fn files_that_change_golang_migrates_history_get_it_on_a_new_database() {
    let db = TestDb::empty().await;
    let change = ("2_b.up.sql", "ALTER TABLE schema_migrations ADD note text");
    for _ in 0..2 {
        start(&db, &[("1_a.up.sql", MAKE), change]).await.unwrap();
    }
    assert_eq!(tables(&db).await, ["notes", "schema_migrations"]);

    // These files have a table of their own by that name.
    let db = TestDb::empty().await;
    let make = ("1_a.up.sql", "CREATE TABLE schema_migrations (id int)");
    start(&db, &[make, change]).await.unwrap();
    assert_eq!(tables(&db).await, ["_sqlx_migrations", "schema_migrations"]);
}

#[tokio::test]
async fn a_file_may_step_out_of_its_tools_transaction_and_back_in() {
    let db = TestDb::empty().await;
    let files = [
        ("1_a.sql", MAKE),
        (
            "2_b.sql",
            "COMMIT; BEGIN; INSERT INTO notes VALUES (1); COMMIT; BEGIN;",
        ),
        ("3_c.sql", "INSERT INTO notes VALUES (2)"),
    ];
    for _ in 0..2 {
        start(&db, &files).await.unwrap();
    }
    assert_eq!(texts(&db, "SELECT count(*) FROM notes").await, ["2"]);
}

#[tokio::test]
async fn goose_must_apply_its_own_go_migrations_and_prisma_must_resolve_a_failure() {
    let db = TestDb::empty().await;
    let files = [
        sectioned("1_a.sql", ["+goose Up", "+goose Down"], MAKE),
        ("2_fill.go", ""),
    ];
    assert_refused(
        start(&db, &files).await,
        &["2_fill.go", "let goose apply it"],
    );

    let files = [("1_a/migration.sql", MAKE)];
    start(&db, &files).await.unwrap();
    raw(&db, "UPDATE _prisma_migrations SET finished_at = NULL")
        .await
        .unwrap();
    assert_refused(
        start(&db, &files).await,
        &["1_a stopped half way", "prisma migrate resolve"],
    );
}

#[tokio::test]
async fn liquibases_changesets_are_followed_one_by_one() {
    let db = TestDb::empty().await;
    let table = if db.dialect() == Dialect::Postgres {
        "databasechangelog"
    } else {
        "DATABASECHANGELOG"
    };
    let first = "--liquibase formatted sql\n--changeset ann:1\ncreate table t (id int, name varchar(20));\n--rollback drop table t;\n";
    start(&db, &[("log.sql", first)]).await.unwrap();
    // What Liquibase 4.33 gives this changeset.
    assert_eq!(
        texts(&db, &format!("SELECT md5sum FROM {table}")).await,
        ["9:fe217b930cedb2846e8ecb3aa2cacfa4"]
    );
    raw(
        &db,
        &format!("UPDATE {table} SET filename = 'db/changelog/log.sql'"),
    )
    .await
    .unwrap();

    let more = "--changeset ann:2 dbms:oracle\nnot sql;\n\
        --changeset ann:3\n--preconditions onFail:MARK_RAN\n--precondition-sql-check expectedResult:5 select count(*) from t\nnot sql;\n\
        --changeset ann:4 context:test\ninsert into t values (4, 'test');\n\
        --changeset ann:5 context:!test\ninsert into t values (5, 'real');\n";
    let files = [("log.sql", &*format!("{first}{more}").leak())];
    assert_refused(
        start(&db, &files).await,
        &["log.sql::4::ann", "SESTINA_CONTEXTS"],
    );
    start_with(&db, &files, MigrateOptions::new().contexts("prod"))
        .await
        .unwrap();
    assert_eq!(texts(&db, "SELECT name FROM t").await, ["real"]);
    let rows = texts(
        &db,
        &format!(
            "SELECT id, filename, exectype FROM {table} WHERE id <> '1' ORDER BY orderexecuted"
        ),
    )
    .await;
    assert_eq!(
        rows,
        [
            "3|db/changelog/log.sql|MARK_RAN",
            "5|db/changelog/log.sql|EXECUTED"
        ]
    );

    let changed = [("log.sql", &*first.replace("20", "30").leak())];
    assert_refused(
        start(&db, &changed).await,
        &["log.sql::1::ann changed after it was applied"],
    );
}

#[tokio::test]
async fn a_file_that_the_tool_has_applied_beside_our_own_history_does_not_run_again() {
    let db = TestDb::empty().await;
    let files = [
        ("1_a.up.sql", MAKE),
        ("2_b.up.sql", "INSERT INTO notes VALUES (2)"),
    ];
    start(&db, &files[..1]).await.unwrap();
    let history =
        "CREATE TABLE schema_migrations (version bigint PRIMARY KEY, dirty boolean NOT NULL)";
    raw(
        &db,
        &format!("{history}; INSERT INTO schema_migrations VALUES (2, false)"),
    )
    .await
    .unwrap();

    assert_refused(
        db.migrate(&edition_1(&db, &files)).await,
        &["2_b.up.sql", "SESTINA_SHARED_DATABASE=false"],
    );
    start(&db, &files).await.unwrap();
    assert_eq!(texts(&db, "SELECT id FROM notes").await, [""; 0]);
}

#[tokio::test]
async fn a_file_that_failed_after_a_commit_of_its_own_does_not_run_again() {
    let db = TestDb::empty().await;
    let files = [
        ("1_a.sql", MAKE),
        (
            "2_b.sql",
            "BEGIN; INSERT INTO notes VALUES (1); COMMIT; SELECT * FROM nowhere;",
        ),
    ];
    assert_refused(start(&db, &files).await, &["2_b.sql failed"]);
    assert_refused(start(&db, &files).await, &["2_b.sql stopped half way"]);
}
