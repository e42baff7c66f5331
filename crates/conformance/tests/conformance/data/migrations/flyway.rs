//! Flyway's history, by the rules that Flyway has for it.

use super::*;

const FIRST: File = (
    "V1__notes.sql",
    "CREATE TABLE notes (id INT PRIMARY KEY, body VARCHAR(40));",
);
const SECOND: File = (
    "more/V1.10__first_note.sql",
    "INSERT INTO notes VALUES (1, 'one');",
);
const THIRD: File = (
    "V2__second note.sql",
    "INSERT INTO notes VALUES (2, 'two');",
);

async fn history(db: &Db) -> Vec<String> {
    texts(db, "SELECT installed_rank, version, description, type, script FROM flyway_schema_history ORDER BY 1").await
}

async fn notes(db: &Db) -> Vec<String> {
    texts(db, "SELECT body FROM notes ORDER BY id").await
}

/// A row that Flyway wrote, with the values of `installed_rank`, `version`, `description`, `type`
/// and `script`.
async fn add_row(db: &Db, values: &str, is_success: bool) {
    let columns =
        "installed_rank, version, description, type, script, installed_by, execution_time, success";
    raw(db, &format!("INSERT INTO flyway_schema_history ({columns}) VALUES ({values}, 'old', 1, {is_success})"))
        .await
        .unwrap();
}

#[tokio::test]
async fn rows_are_written_as_flyway_writes_them() {
    let db = TestDb::empty().await;
    let windows = ("V3__windows.sql", "\u{feff}select 1;\r\n");
    start(&db, &[THIRD, windows, SECOND, FIRST, ("R__empty.sql", "")])
        .await
        .unwrap();
    let rows = [
        "1|1|notes|SQL|V1__notes.sql",
        "2|1.10|first note|SQL|more/V1.10__first_note.sql",
        "3|2|second note|SQL|V2__second note.sql",
        "4|3|windows|SQL|V3__windows.sql",
        "5||empty|SQL|R__empty.sql",
    ];
    assert_eq!(history(&db).await, rows);
    // The checksums that Flyway gives these two texts.
    assert_eq!(
        texts(
            &db,
            "SELECT checksum FROM flyway_schema_history WHERE installed_rank > 3 ORDER BY 1"
        )
        .await,
        ["-690524359", "0"]
    );
}

#[tokio::test]
async fn every_problem_is_told_at_once_and_nothing_runs() {
    let db = TestDb::empty().await;
    let gone = ("V1.5__gone.sql", "");
    start(&db, &[FIRST, gone, SECOND]).await.unwrap();

    let changed = (FIRST.0, "CREATE TABLE notes (id INT);");
    let renamed = ("V1.10__other_name.sql", SECOND.1);
    let late = ("V1.2__late.sql", "DELETE FROM notes");
    let words = [
        "V1__notes.sql changed after it was applied",
        "1.5 was applied, but its file is gone: V1.5__gone.sql",
        "V1.10__other_name.sql was applied as more/V1.10__first_note.sql",
        "V1.2__late.sql is not applied, and is older than 1.10",
    ];
    assert_refused(start(&db, &[changed, renamed, late, THIRD]).await, &words);
    assert_eq!(notes(&db).await, ["one"]);

    start_with(
        &db,
        &[FIRST, gone, SECOND, late, THIRD],
        MigrateOptions::new().out_of_order(true),
    )
    .await
    .unwrap();
    assert_eq!(notes(&db).await, ["two"]);
}

#[tokio::test]
async fn java_migrations_struck_rows_and_newer_versions_are_no_problem_and_a_failed_one_is() {
    let db = TestDb::empty().await;
    start(&db, &[FIRST]).await.unwrap();
    add_row(
        &db,
        "2, '1.1', 'Trim', 'JDBC', 'db.migration.V1_1__Trim'",
        true,
    )
    .await;
    add_row(&db, "3, '1.2', 'lost', 'SQL', 'V1.2__lost.sql'", true).await;
    add_row(&db, "4, '1.2', 'lost', 'DELETE', 'V1.2__lost.sql'", true).await;
    start(&db, &[FIRST, SECOND]).await.unwrap();
    assert_eq!(
        history(&db).await[4],
        "5|1.10|first note|SQL|more/V1.10__first_note.sql"
    );
    start(&db, &[FIRST]).await.unwrap();

    // Only Flyway can apply one that is pending.
    assert_refused(
        start(&db, &[FIRST, SECOND, ("V1_11__Fill.java", ""), THIRD]).await,
        &["V1_11__Fill.java", "let Flyway apply it"],
    );
    add_row(
        &db,
        "6, '2', 'second note', 'SQL', 'V2__second note.sql'",
        false,
    )
    .await;
    assert_refused(
        start(&db, &[FIRST, SECOND, THIRD]).await,
        &["V2__second note.sql stopped half way", "`repair`"],
    );
    assert_eq!(notes(&db).await, ["one"]);
}

#[tokio::test]
async fn a_repeatable_runs_again_when_it_or_its_placeholder_changes() {
    let db = TestDb::empty().await;
    let files = [
        FIRST,
        SECOND,
        ("R__body.sql", "UPDATE notes SET body = '${note.body}';"),
    ];
    assert_refused(
        start(&db, &files).await,
        &["R__body.sql:1", "SESTINA_PLACEHOLDER_NOTE_BODY"],
    );
    assert_eq!(tables(&db).await, [""; 0]);

    for (value, rows) in [("red", 3), ("red", 3), ("blue", 4)] {
        start_with(
            &db,
            &files,
            MigrateOptions::new().placeholder("NOTE_BODY", value),
        )
        .await
        .unwrap();
        assert_eq!(notes(&db).await, [value]);
        assert_eq!(history(&db).await.len(), rows);
    }
}

#[tokio::test]
async fn an_error_does_not_repeat_the_value_of_a_placeholder() {
    let db = TestDb::empty().await;
    let files = [("V1__user.sql", "SELECT * FROM ${password};")];
    let error = refusal(
        start_with(
            &db,
            &files,
            MigrateOptions::new().placeholder("password", "s3cret"),
        )
        .await,
    );
    assert!(
        error.contains("${password}") && !error.contains("s3cret"),
        "{error}"
    );
}

#[tokio::test]
async fn callbacks_run_in_flyways_order() {
    let db = TestDb::empty().await;
    let log = |path: &'static str| {
        let name = path.trim_end_matches(".sql");
        (
            path,
            &*format!("INSERT INTO log SELECT count(*), '{name}' FROM (SELECT * FROM log) earlier")
                .leak(),
        )
    };
    let make_log = (
        "beforeMigrate.sql",
        "CREATE TABLE IF NOT EXISTS log (id INT, name VARCHAR(40))",
    );
    let names = [
        "afterMigrate__b.sql",
        "afterMigrate.sql",
        "afterMigrateApplied.sql",
        "beforeEachMigrate.sql",
        "V1__a.sql",
        "R__b.sql",
    ];
    let files: Vec<File> = names.into_iter().map(log).chain([make_log]).collect();
    for _ in 0..2 {
        start(&db, &files).await.unwrap();
    }
    let first = "beforeEachMigrate V1__a beforeEachMigrate R__b afterMigrateApplied afterMigrate afterMigrate__b";
    assert_eq!(
        texts(&db, "SELECT name FROM log ORDER BY id")
            .await
            .join(" "),
        format!("{first} afterMigrate afterMigrate__b")
    );
}

#[tokio::test]
async fn what_edition_1_recorded_moves_to_flyways_history_when_the_folder_needs_that() {
    let db = TestDb::empty().await;
    db.migrate(&edition_1(&db, &[FIRST, THIRD])).await.unwrap();
    start(&db, &[FIRST, THIRD]).await.unwrap();
    assert_eq!(tables(&db).await, ["_sqlx_migrations", "notes"]);

    let dotted = ("V2.1__third.sql", "INSERT INTO notes VALUES (3, 'three');");
    for _ in 0..2 {
        start(&db, &[FIRST, THIRD, dotted]).await.unwrap();
    }
    assert_eq!(notes(&db).await, ["two", "three"]);
    assert_eq!(history(&db).await.len(), 3);
}

#[tokio::test]
async fn a_file_that_fails_outside_a_transaction_is_recorded_as_failed() {
    let db = TestDb::empty().await;
    let half = (
        "V2__half.sql",
        "INSERT INTO notes VALUES (1, 'kept'); DROP TABLE nowhere;",
    );
    let files = [
        FIRST,
        half,
        ("V2__half.sql.conf", "executeInTransaction=false"),
    ];
    assert_refused(start(&db, &files).await, &["V2__half.sql failed"]);
    assert_refused(start(&db, &files).await, &["V2__half.sql stopped half way"]);
    assert_eq!(notes(&db).await, ["kept"]);
}

#[tokio::test]
async fn a_file_that_mixes_statements_needs_to_be_allowed() {
    if server_dialect() != Dialect::Postgres {
        return;
    }
    let db = TestDb::empty().await;
    let files = [
        FIRST,
        (
            "V2__index.sql",
            "SET lock_timeout = '1s'; CREATE INDEX CONCURRENTLY by_body ON notes (body);",
        ),
    ];
    assert_refused(
        start(&db, &files).await,
        &["V2__index.sql", "SESTINA_MIXED"],
    );
    start_with(&db, &files, MigrateOptions::new().mixed(true))
        .await
        .unwrap();
    assert_eq!(
        texts(
            &db,
            "SELECT tablename FROM pg_indexes WHERE indexname = 'by_body'"
        )
        .await,
        ["notes"]
    );
}
