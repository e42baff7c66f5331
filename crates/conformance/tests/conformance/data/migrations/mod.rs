//! Starting on a database. `scripts/check_interop.py` does so beside the real Flyway, Liquibase and
//! Spring.

mod basics;
mod cases;
mod flyway;
mod foreign_tables;
mod other_tools;
mod rights;
mod table_check;
mod urls;

use sestina_data::sqlx::{self, Row};
use sestina_data::{Dialect, MigrateMode, MigrateOptions, Migrations, Raw};

use super::transactions::raw;
use super::*;

type File = (&'static str, &'static str);

fn edition_1(db: &Db, files: &[File]) -> Migrations {
    let files = files.iter().map(|&(path, sql)| (db.dialect(), path, sql));
    Migrations::new(Vec::from_iter(files).leak())
}

fn edition_2(db: &Db, files: &[File]) -> Migrations {
    edition_1(db, files).edition_2()
}

async fn start(db: &Db, files: &[File]) -> Result<()> {
    db.migrate(&edition_2(db, files)).await
}

async fn start_with(db: &Db, files: &[File], options: MigrateOptions) -> Result<()> {
    db.migrate_with(&edition_2(db, files), &options).await
}

fn verifying() -> MigrateOptions {
    MigrateOptions::new().mode(MigrateMode::Verify)
}

#[track_caller]
fn refusal<T>(outcome: Result<T>) -> String {
    outcome
        .err()
        .expect("it should have been refused")
        .to_string()
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T>, words: &[&str]) {
    let message = refusal(outcome);
    assert!(
        words.iter().all(|word| message.contains(word)),
        "{words:?} are not all in: {message}"
    );
}

/// Each row as text, with `|` between its values.
pub async fn texts(db: &Db, sql: &str) -> Vec<String> {
    macro_rules! read {
        ($connection:expr) => {{
            let rows = sqlx::raw_sql(sqlx::AssertSqlSafe(sql.to_owned()))
                .fetch_all($connection)
                .await
                .unwrap();
            let value = |row: &_, index: usize| {
                Row::try_get_unchecked::<Option<String>, _>(row, index)
                    .unwrap()
                    .unwrap_or_default()
            };
            rows.iter()
                .map(|row| Vec::from_iter((0..row.len()).map(|index| value(row, index))).join("|"))
                .collect()
        }};
    }
    match db.connection().await.unwrap().raw() {
        Raw::Sqlite(connection) => read!(connection),
        Raw::Postgres(connection) => read!(connection),
        Raw::MySql(connection) => read!(connection),
        _ => panic!("an unknown database"),
    }
}

/// Those of the connection's own schema, in order.
async fn tables(db: &Db) -> Vec<String> {
    let query = match db.dialect() {
        Dialect::Sqlite => {
            "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
        }
        Dialect::Postgres => "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()",
        _ => {
            "SELECT table_name FROM information_schema.tables WHERE table_schema = DATABASE() AND table_type <> 'VIEW'"
        }
    };
    let mut names = texts(db, query).await;
    names.sort();
    names
}
