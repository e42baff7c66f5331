//! The behaviour of repositories. `scripts/databases.py` runs the same tests on PostgreSQL, MariaDB
//! and MySQL.

mod audit;
mod batches;
mod cancelling;
mod cursors;
mod derived;
mod differences;
mod entities;
mod errors;
mod expressions;
mod filters;
mod groups;
mod idempotency;
mod isolation;
mod jobs;
mod joins;
mod legacy;
mod library;
mod mapping;
mod migrations;
mod outbox;
mod pages;
mod projections;
mod relations;
mod requests;
mod running_outbox;
mod servers;
mod shared_commits;
mod tenants;
mod text_index;
mod transactions;
mod upkeep;
mod versions;
mod writes;

use serde::{Deserialize, Serialize};
pub use sestina_conformance::tables::*;
use sestina_data::testing::TestDb;
use sestina_data::{
    Base, ColumnType, DateTime, Db, Decimal, Entity, Json, Result, StoreErrorKind, Utc,
};

#[derive(Debug, Clone, PartialEq, Entity)]
#[entity(table = "authors", schema = "library")]
struct Author {
    #[column(base)]
    base: Tracked,
    #[column(name = "full_name")]
    name: String,
    email: Option<Email>,
    #[column(default)]
    status: Status,
    #[column(default)]
    level: Level,
    #[column(insert_only)]
    origin: String,
    #[column(read_only)]
    shout: Option<String>,
    settings: Option<Json<Settings>>,
    #[column(ignore)]
    scratch: Vec<u8>,
}

#[derive(Debug, Clone, PartialEq, Base)]
struct Tracked {
    #[column(key, generated)]
    id: i64,
    #[column(created)]
    created_at: DateTime<Utc>,
    #[column(updated)]
    updated_at: DateTime<Utc>,
    #[column(version)]
    version: i32,
}

#[derive(Debug, Clone, PartialEq, ColumnType)]
struct Email(String);

#[derive(Debug, Clone, Copy, PartialEq, ColumnType)]
enum Status {
    Active,
    OnLeave,
    #[code("gone")]
    Retired,
}

#[derive(Debug, Clone, Copy, PartialEq, ColumnType)]
enum Level {
    Junior = 10,
    #[code(-1)]
    Senior,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Settings {
    colours: Vec<String>,
}

pub async fn database() -> TestDb {
    TestDb::new(&MIGRATIONS).await
}

fn author(name: &str) -> NewAuthor {
    NewAuthor {
        base: NewTracked {},
        name: name.into(),
        email: None,
        status: None,
        level: None,
        origin: "here".into(),
        settings: None,
    }
}

pub fn book(title: &str) -> NewBookRow {
    NewBookRow {
        author_id: None,
        title: title.into(),
        stock: 0,
        price: Decimal::ONE,
    }
}

fn sample() -> NewSampleRow {
    NewSampleRow {
        flag: None,
        small: None,
        whole: None,
        big: None,
        ratio: None,
        price: None,
        label: None,
        bytes: None,
        other: None,
        moment: None,
        day: None,
        clock: None,
        extra: None,
        grade: None,
    }
}

fn decimal(text: &str) -> Decimal {
    text.parse().unwrap()
}

async fn titles(db: &Db) -> Vec<String> {
    let books = db
        .repo::<BookRow>()
        .all()
        .order_by(BookRow::TITLE.asc())
        .fetch_all()
        .await
        .unwrap();
    books.into_iter().map(|book| book.title).collect()
}

#[track_caller]
fn kind<T>(outcome: Result<T>) -> StoreErrorKind {
    outcome.err().expect("it should have failed").kind()
}

/// That of `TEST_DATABASE_URL`.
fn server_dialect() -> sestina_data::Dialect {
    match std::env::var("TEST_DATABASE_URL").unwrap_or_default() {
        url if url.contains("postgres") => sestina_data::Dialect::Postgres,
        url if url.contains("mysql:") || url.contains("mariadb:") => sestina_data::Dialect::MySql,
        _ => sestina_data::Dialect::Sqlite,
    }
}
