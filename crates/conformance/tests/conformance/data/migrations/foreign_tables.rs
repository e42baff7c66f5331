//! A database that has tables, and no history that says what made them.

use super::*;

const WIPE: &str = "DROP TABLE IF EXISTS notes; CREATE TABLE notes (id INT PRIMARY KEY);";
const FILL: &str = "INSERT INTO notes VALUES (2);";
const FLYWAY: [File; 2] = [("V1__notes.sql", WIPE), ("V2__fill.sql", FILL)];
const NUMBERED: [File; 2] = [("0001_notes.sql", WIPE), ("0002_fill.sql", FILL)];

async fn database_with(sql: &str) -> TestDb {
    let db = TestDb::empty().await;
    raw(&db, sql).await.unwrap();
    db
}

async fn in_use() -> TestDb {
    database_with("CREATE TABLE notes (id INT PRIMARY KEY); INSERT INTO notes VALUES (1)").await
}

#[tokio::test]
async fn it_is_refused_untouched_in_both_editions_until_it_is_given_a_baseline() {
    for files in [FLYWAY, NUMBERED] {
        let db = in_use().await;
        for migrations in [edition_1(&db, &files), edition_2(&db, &files)] {
            assert_refused(
                db.migrate(&migrations).await,
                &[files[0].0, "`notes`", "Nothing was run", "SESTINA_BASELINE"],
            );
        }
        assert_refused(
            start_with(&db, &files, MigrateOptions::new().baseline("first")).await,
            &["baseline \"first\""],
        );
        start_with(&db, &files, verifying()).await.unwrap();
        assert_eq!(tables(&db).await, ["notes"]);

        start_with(&db, &files, MigrateOptions::new().baseline("1"))
            .await
            .unwrap();
        start(&db, &files).await.unwrap();
        assert_eq!(
            texts(&db, "SELECT id FROM notes ORDER BY id").await,
            ["1", "2"]
        );
    }
}

#[tokio::test]
async fn a_baseline_that_is_left_set_does_not_touch_a_new_database() {
    let db = TestDb::empty().await;
    start_with(&db, &FLYWAY, MigrateOptions::new().baseline("2"))
        .await
        .unwrap();
    assert_eq!(texts(&db, "SELECT id FROM notes").await, ["2"]);
}

#[tokio::test]
async fn unrelated_tables_stop_only_a_program_that_does_not_share_its_database() {
    // A column, or a table that is only read, may have another service's table's name.
    let files = [(
        "0001_notes.sql",
        "CREATE TABLE notes (orders INT); INSERT INTO notes SELECT id FROM orders;",
    )];
    let unrelated = "CREATE TABLE orders (id INT); CREATE TABLE goose_db_version (id INT)";

    let db = database_with(unrelated).await;
    assert_refused(
        start(&db, &files).await,
        &["the history of goose", "SESTINA_SHARED_DATABASE"],
    );
    start_with(&db, &files, MigrateOptions::new().shared_database(true))
        .await
        .unwrap();
    start(&db, &files).await.unwrap();

    let db = database_with(unrelated).await;
    db.migrate(&edition_1(&db, &files)).await.unwrap();
    assert_eq!(
        tables(&db).await,
        ["_sqlx_migrations", "goose_db_version", "notes", "orders"]
    );
}

#[tokio::test]
async fn edition_1_keeps_a_history_of_its_own_beside_another_services_flyway() {
    let db = TestDb::empty().await;
    start(&db, &[("V1__orders.sql", "CREATE TABLE orders (id INT)")])
        .await
        .unwrap();
    for _ in 0..2 {
        db.migrate(&edition_1(&db, &FLYWAY)).await.unwrap();
    }
    assert_eq!(
        texts(&db, "SELECT script FROM flyway_schema_history").await,
        ["V1__orders.sql"]
    );
    assert_eq!(texts(&db, "SELECT id FROM notes").await, ["2"]);
}

#[tokio::test]
async fn edition_1_follows_flyway_where_flyway_has_applied_its_files() {
    let db = TestDb::empty().await;
    start(&db, &FLYWAY[..1]).await.unwrap();
    raw(&db, "INSERT INTO notes VALUES (1)").await.unwrap();
    db.migrate(&edition_1(&db, &FLYWAY)).await.unwrap();
    assert_eq!(
        texts(&db, "SELECT id FROM notes ORDER BY id").await,
        ["1", "2"]
    );
    assert_eq!(tables(&db).await, ["flyway_schema_history", "notes"]);
}

#[tokio::test]
async fn another_tools_history_is_refused_by_its_name() {
    let histories = [
        ("DATABASECHANGELOG (id VARCHAR(9))", "Liquibase"),
        ("goose_db_version (id INT)", "goose"),
        ("schema_migrations (version VARCHAR(9))", "dbmate"),
        ("_prisma_migrations (id INT)", "Prisma"),
        ("alembic_version (id INT)", "Alembic"),
    ];
    let up_files = [("1_notes.up.sql", WIPE)];
    for (table, tool) in histories {
        let db = database_with(&format!("CREATE TABLE {table}")).await;
        for files in [&FLYWAY[..], &NUMBERED, &up_files] {
            assert_refused(start(&db, files).await, &[tool, "Nothing was run"]);
        }
        assert_eq!(tables(&db).await.len(), 1);
    }
}

#[tokio::test]
async fn an_extensions_tables_do_not_count_and_a_history_in_another_schema_does() {
    if server_dialect() != Dialect::Postgres {
        return;
    }
    let db = database_with("CREATE EXTENSION pg_buffercache; CREATE EXTENSION citext; CREATE TABLE kept (); ALTER EXTENSION citext ADD TABLE kept").await;
    start(&db, &FLYWAY).await.unwrap();

    let db = TestDb::empty().await;
    let in_schema = Db::connect(&format!("{}?currentSchema=app", db.url()))
        .await
        .unwrap();
    start(&in_schema, &FLYWAY).await.unwrap();
    assert_eq!(tables(&in_schema).await, ["flyway_schema_history", "notes"]);
    assert_refused(start(&db, &FLYWAY).await, &["currentSchema=app"]);
    assert_eq!(tables(&db).await, [""; 0]);
}

#[tokio::test]
async fn tables_in_another_schema_are_not_wiped_either() {
    let schema = format!("s{}", sestina_data::Uuid::now_v7().simple());
    let enter = match server_dialect() {
        Dialect::Postgres => format!("SET search_path TO other, {schema}"),
        Dialect::MySql => format!("USE `{schema}`"),
        _ => return,
    };
    let db = database_with(&format!(
        "CREATE SCHEMA {schema}; CREATE TABLE {schema}.notes (id INT)"
    ))
    .await;
    for sql in [
        format!("{enter}; {WIPE}"),
        format!("DROP SCHEMA IF EXISTS {schema}"),
    ] {
        assert_refused(
            start(&db, &[("V1__all.sql", sql.leak())]).await,
            &["would write to `notes`"],
        );
    }
    raw(
        &db,
        &format!("DROP TABLE {schema}.notes; DROP SCHEMA {schema}"),
    )
    .await
    .unwrap();
}

#[tokio::test]
async fn a_script_that_edition_1_has_never_run_stays_so() {
    let db = TestDb::empty().await;
    db.migrate(&edition_1(&db, &FLYWAY)).await.unwrap();
    let files = [FLYWAY[0], FLYWAY[1], ("manual/V3__wipe.sql", WIPE)];
    db.migrate(&edition_1(&db, &files)).await.unwrap();
    assert_eq!(texts(&db, "SELECT id FROM notes").await, ["2"]);
}
