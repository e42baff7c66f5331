//! Sestina's own tables, and a service that may not make any.

use sestina_data::outbox::Outbox;
use sestina_data::{AuditLog, DbOptions, IdempotencyKeys, Uuid};
use sestina_schema::Database;
use sestina_schema::own_tables::Feature;

use super::*;

const FILES: [File; 1] = [("V1__notes.sql", "CREATE TABLE notes (id INT PRIMARY KEY);")];

fn sql_of(feature: Feature, db: &Db) -> String {
    feature.sql(format!("{:?}", db.dialect()).parse::<Database>().unwrap())
}

#[tokio::test]
async fn each_feature_makes_only_its_own_tables() {
    let db = TestDb::empty().await;
    IdempotencyKeys::open(&db).await.unwrap();
    assert_eq!(tables(&db).await, ["sestina_idempotency"]);
    AuditLog::open(&db).await.unwrap();
    assert_eq!(
        tables(&db).await,
        [
            "_sestina_migrations",
            "sestina_audit",
            "sestina_idempotency"
        ]
    );

    drop(Outbox::open(&db).await.unwrap());
    assert!(tables(&db).await.contains(&"sestina_outbox".to_owned()));
    assert_eq!(
        texts(
            &db,
            "SELECT description FROM _sestina_migrations ORDER BY version"
        )
        .await,
        ["0001_audit.sql", "0002_events.sql"]
    );
    // They are no reason to refuse the service's own first migration.
    start(&db, &FILES).await.unwrap();
}

#[tokio::test]
async fn a_service_that_only_verifies_asks_for_them_and_takes_those_of_a_dba() {
    let db = TestDb::empty().await;
    start(&db, &FILES).await.unwrap();
    let service = Db::connect(db.url()).await.unwrap();
    start_with(&service, &FILES, verifying()).await.unwrap();
    assert_refused(
        AuditLog::open(&service).await,
        &["sestina_audit", "sestina migration own-tables audit"],
    );

    raw(&db, &sql_of(Feature::Audit, &db)).await.unwrap();
    AuditLog::open(&service).await.unwrap();
    assert_eq!(
        tables(&db).await,
        ["flyway_schema_history", "notes", "sestina_audit"]
    );
}

#[tokio::test]
async fn a_user_with_no_right_to_change_the_schema_starts_if_nothing_is_pending() {
    if server_dialect() == Dialect::Sqlite {
        return;
    }
    let db = TestDb::empty().await;
    start(&db, &FILES).await.unwrap();
    raw(&db, &sql_of(Feature::Audit, &db)).await.unwrap();

    let user = format!("u{}", &Uuid::now_v7().simple().to_string()[12..]);
    let password = "p@ss/w:rd#%41 é";
    let (make, remove) = match db.dialect() {
        Dialect::Postgres => (
            format!(
                "CREATE USER {user} PASSWORD '{password}'; GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA public TO {user}"
            ),
            format!("DROP OWNED BY {user}; DROP USER {user}"),
        ),
        _ => {
            let user = format!("{user}@'127.0.0.1'");
            let database = &texts(&db, "SELECT DATABASE()").await[0];
            let make = format!(
                "CREATE USER {user} IDENTIFIED BY '{password}'; GRANT SELECT, INSERT ON {database}.* TO {user}"
            );
            (make, format!("DROP USER {user}"))
        }
    };
    raw(&db, &make).await.unwrap();

    let service = DbOptions::new()
        .user(&user)
        .password(password)
        .connect(db.url())
        .await
        .unwrap();
    start(&service, &FILES).await.unwrap();
    AuditLog::open(&service).await.unwrap();
    assert_refused(
        Outbox::open(&service).await,
        &["sestina_outbox", "sestina migration own-tables outbox"],
    );
    service.close().await;
    raw(&db, &remove).await.unwrap();
}
