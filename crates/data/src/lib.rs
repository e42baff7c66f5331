//! Typed repositories on sqlx and sea-query. One program runs on SQLite, PostgreSQL and MySQL or
//! MariaDB, and the URL chooses.
//!
//! # From a migration to a query
//!
//! An *entity* is a struct for a table's rows. Derive [`Entity`](trait@Entity) by hand, or let
//! `sestina_build::tables("migrations")` in build.rs generate one for each table, and declare them
//! with [`include_tables!`]. This migration gives `BrandRow`, `NewBrandRow` and `MIGRATIONS`:
//!
//! ```sql
//! CREATE TABLE brands (
//!     id         UUID PRIMARY KEY NOT NULL,
//!     name       TEXT NOT NULL UNIQUE,
//!     created_at TIMESTAMP NOT NULL
//! );
//! ```
//!
//! ```
//! # use sestina_manual::tables::{BrandRow, MIGRATIONS, NewBrandRow};
//! use sestina_data::{Changes, Db, PageRequest};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> sestina_data::Result<()> {
//! let db = Db::connect("sqlite::memory:").await?;
//! db.migrate(&MIGRATIONS).await?;
//! let brands = db.repo::<BrandRow>();
//!
//! // The id and the time are filled in.
//! let brand = brands.insert(NewBrandRow { name: "Acne".into() }).await?;
//! brands.modify(brand.id, Changes::new().set(BrandRow::NAME, "Acme")).await?;
//!
//! let found = brands.filter(BrandRow::NAME.contains_ignore_case("ACM"));
//! let page = found.page(&PageRequest::new(20)).await?;
//! assert_eq!(page.items()[0].name, "Acme");
//! # Ok(()) }
//! ```
//!
//! # Where to go next
//!
//! | to | see |
//! |---|---|
//! | Connect and migrate | [`Db`], [`DbOptions`], [`MigrateOptions`] |
//! | Give an operator `migrate`, `backup` and `restore` | [`Database`] |
//! | Read | [`Repo`], [`Query`], [`Filter`], [`Join`], [`Groups`], [`Projection`](trait@Projection), [`Db::sql`], [`TextIndex`] |
//! | Write | [`Repo`], [`Changes`], [`Expression`], [`Transaction`], [`Db::transact`] |
//! | Keep tenants apart | [`TenantDb`] |
//! | Publish events with a change | [`outbox`] |
//! | Store an app's audit entries and idempotency keys | [`AuditLog`], [`IdempotencyKeys`] |
//! | Give each test a database | [`testing`] |
//!
//! SQLite is built in, unless `RUSTFLAGS` has `--cfg sestina_no_sqlite`. The features are
//! `postgres`, `mysql`, `jobs` for a cron schedule, and `nats` and `kafka` for the outbox.

#![warn(missing_docs)]
// With one server and no SQLite, each enum of the databases has one variant.
#![cfg_attr(
    sestina_no_sqlite,
    allow(irrefutable_let_patterns, unreachable_patterns)
)]

#[cfg(all(sestina_no_sqlite, not(any(feature = "postgres", feature = "mysql"))))]
compile_error!(
    "`--cfg sestina_no_sqlite` leaves no database: turn on `postgres` or `mysql` of sestina-data"
);

// The derives name this crate as its users do.
extern crate self as sestina_data;

mod audit;
mod checksum;
mod db;
mod dialect;
mod idempotency;
mod jitter;
#[cfg(feature = "jobs")]
pub mod jobs;
mod migrate;
mod operator;
pub mod outbox;
mod query;
mod repo;
mod retention;
mod schema;
pub mod testing;
mod text_index;
mod unicode;
mod value;
mod watch;
mod write;

pub use audit::AuditLog;
pub use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
pub use db::backend::Raw;
pub use db::{Connection, Db, DbOptions, MigrateMode, Transaction, store_error};
pub use dialect::{Dialect, Isolation};
pub use idempotency::IdempotencyKeys;
pub use migrate::{MigrateOptions, Migrations, TableCheck};
pub use operator::Database;
pub use query::{
    Filter, Groups, Join, Order, Parameter, Projection, Query, SearchText, Sql, Subquery,
};
pub use repo::{Repo, TenantDb};
pub use rust_decimal::Decimal;
pub use schema::{
    Bound, Column, Columns, Entity, Fixed, Joined, Keyed, NoKey, NoTenant, Opens, Record,
    SoftDeleted, Tenant, Writable,
};
pub use serde_json::Value as JsonValue;
pub use sestina_common::{
    Audit, AuditEntry, AuditSearch, AuditStatus, AuditStore, Command, FieldChange, Message, Page,
    PageRequest, SortKey, StoreError, StoreErrorKind, Worker,
};
pub use sestina_macros::{Base, ColumnType, Entity, Projection, Record, changes, queries};
pub use sqlx;
pub use text_index::TextIndex;
pub use unicode::name_key;
pub use uuid::Uuid;
pub use value::{
    ColumnType, Comparable, Json, Number, Operand, Optional, Settable, Text, optional,
};
pub use watch::TableWatch;
pub use write::{Changes, Expression, Insertion, RequestChanges, Term, Version};

/// What a repository returns.
pub type Result<T, E = StoreError> = std::result::Result<T, E>;

/// Declares the entities and `MIGRATIONS` that `sestina_build::tables` generated.
#[macro_export]
macro_rules! include_tables {
    () => {
        include!(concat!(env!("OUT_DIR"), "/sestina-data/tables.rs"));
    };
}

/// What generated code needs. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use sestina_macros::members;
    pub use sestina_schema::own_tables::Feature;

    pub use crate::db::backend::Row;
    pub use crate::query::{Loader, Nested, Pairs, Related, Rows, next_loaded, require_nested};
    pub use crate::schema::{
        Absent, ColumnInfo, Either, Field, Filled, Gives, Has, Present, Role, RowReader, Storage,
        Stored, Table, read_column, suits,
    };
    pub use crate::unicode::{composed, forms};
    pub use crate::value::{Cell, Kind};
}

fn misuse(message: impl Into<String>) -> StoreError {
    StoreError::new(StoreErrorKind::Misuse, message)
}

/// A panic elsewhere leaves none of this crate's values half changed.
fn locked<T>(value: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    value
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}
