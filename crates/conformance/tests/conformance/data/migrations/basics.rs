use tokio::task::JoinSet;

use super::*;

const FIRST: (&str, &str) = (
    "0001_parents.sql",
    "CREATE TABLE parents (id INT PRIMARY KEY);\nINSERT INTO parents VALUES (1);",
);
const SECOND: (&str, &str) = (
    "0002_more.sql",
    "INSERT INTO parents VALUES (2) -- with no semicolon",
);

/// As a program of edition 1 does.
async fn migrate(db: &Db, files: &[(&'static str, &'static str)]) -> Result<()> {
    db.migrate(&edition_1(db, files)).await
}

#[tokio::test(flavor = "multi_thread")]
async fn instances_that_start_at_once_apply_each_migration_once() {
    let db = TestDb::empty().await;
    let folder = tempfile::tempdir().unwrap();
    // A SQLite file that does not exist yet is the harder case.
    let url = if db.dialect() == Dialect::Sqlite {
        format!("sqlite://{}/new.db", folder.path().display())
    } else {
        db.url().into()
    };
    let mut instances = JoinSet::new();
    for url in std::iter::repeat_n(url.clone(), 6) {
        instances.spawn(async move { migrate(&Db::connect(&url).await?, &[FIRST, SECOND]).await });
    }
    instances
        .join_all()
        .await
        .into_iter()
        .for_each(Result::unwrap);
    assert_eq!(
        raw(
            &Db::connect(&url).await.unwrap(),
            "DELETE FROM parents WHERE id > 0"
        )
        .await
        .unwrap(),
        2
    );
}

#[tokio::test]
async fn a_changed_or_missing_migration_stops_start_up_with_its_name() {
    let db = TestDb::empty().await;
    migrate(&db, &[FIRST, SECOND]).await.unwrap();
    let changed = migrate(&db, &[FIRST, (SECOND.0, "INSERT INTO parents VALUES (3)")])
        .await
        .unwrap_err();
    assert_eq!(
        changed.to_string(),
        "migration 0002_more.sql changed after it was applied: restore it, and put the change in a new one"
    );
    assert_eq!(
        migrate(&db, &[SECOND]).await.unwrap_err().to_string(),
        "migration 1 was applied, but its file is gone"
    );

    // Neither other line endings nor an older program is a change.
    migrate(&db, &[(FIRST.0, FIRST.1.replace('\n', "\r\n").leak())])
        .await
        .unwrap();
    let failed = migrate(
        &db,
        &[FIRST, SECOND, ("0003_wrong.sql", "DROP TABLE nothing_here")],
    )
    .await
    .unwrap_err();
    assert!(
        failed
            .to_string()
            .starts_with("migration 0003_wrong.sql failed: "),
        "{failed}"
    );
}

#[tokio::test]
async fn rebuilding_a_sqlite_table_keeps_the_rows_that_refer_to_it() {
    let db = Db::connect("sqlite::memory:").await.unwrap();
    let children = (
        "0002_children.sql",
        "CREATE TABLE children (parent INT REFERENCES parents ON DELETE CASCADE); INSERT INTO children VALUES (1);",
    );
    let rebuild = "CREATE TABLE new (id INT PRIMARY KEY); INSERT INTO new SELECT * FROM parents; DROP TABLE parents; ALTER TABLE new RENAME TO parents;";
    let files = [
        FIRST,
        children,
        ("0003_rebuild.sql", rebuild),
        ("0004_dangle.sql", "DELETE FROM parents"),
    ];
    let error = migrate(&db, &files).await.unwrap_err().to_string();
    assert_eq!(
        error,
        "migration 0004_dangle.sql failed: a row refers to one that is not there"
    );
    assert_eq!(
        raw(
            &db,
            "UPDATE children SET parent = (SELECT id FROM parents) WHERE parent = 1"
        )
        .await
        .unwrap(),
        1
    );
    assert_eq!(
        kind(raw(&db, "INSERT INTO children VALUES (9)").await),
        StoreErrorKind::ForeignKey
    );
}

#[tokio::test]
async fn rows_of_a_sqlite_database_that_dangled_all_along_stop_no_migration() {
    let db = Db::connect("sqlite::memory:").await.unwrap();
    migrate(&db, &[FIRST]).await.unwrap();
    let dangle = "PRAGMA foreign_keys = OFF; CREATE TABLE old (parent INT REFERENCES parents); INSERT INTO old VALUES (9)";
    raw(&db, dangle).await.unwrap();
    migrate(&db, &[FIRST, SECOND]).await.unwrap();
    assert_eq!(
        texts(&db, "SELECT id FROM parents ORDER BY id").await,
        ["1", "2"]
    );
}

#[tokio::test]
async fn a_file_that_fails_names_its_line_and_leaves_no_rows() {
    let db = TestDb::empty().await;
    let failing = (
        "0002_fails.sql",
        "BEGIN;\nINSERT INTO parents VALUES (2);\nINSERT INTO nowhere VALUES (3);\nCOMMIT;",
    );
    let error = refusal(migrate(&db, &[FIRST, failing]).await);
    assert!(
        error.starts_with("migration 0002_fails.sql failed: ") && error.ends_with("(line 3)"),
        "{error}"
    );
    assert_eq!(texts(&db, "SELECT id FROM parents").await, ["1"]);

    migrate(
        &db,
        &[
            FIRST,
            (failing.0, "BEGIN; INSERT INTO parents VALUES (2); COMMIT;"),
        ],
    )
    .await
    .unwrap();
    assert_eq!(
        texts(&db, "SELECT id FROM parents ORDER BY id").await,
        ["1", "2"]
    );
}

#[tokio::test]
async fn a_new_file_is_not_applied_until_it_has_a_statement() {
    const NEW: &str = "-- Write the change below. Once it has been applied, it must not change.\n";
    let db = TestDb::empty().await;
    migrate(&db, &[FIRST, (SECOND.0, NEW)]).await.unwrap();
    migrate(&db, &[FIRST, SECOND]).await.unwrap();
    let deleted = raw(&db, "DELETE FROM parents WHERE id > 0").await;
    assert_eq!(deleted.unwrap(), 2);
}
