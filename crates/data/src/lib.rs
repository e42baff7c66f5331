//! Typed repositories on sqlx and sea-query. One program runs on SQLite, PostgreSQL and MySQL or MariaDB.
//!
//! ```
//! use sestina_data::{Changes, Db, Entity, PageRequest, Result, Uuid, optional};
//!
//! #[derive(Entity)]
//! #[entity(table = "books")]
//! struct Book {
//!     #[column(key, generated)]
//!     id: Uuid,
//!     title: String,
//!     year: Option<i32>,
//! }
//!
//! async fn demo(db: &Db, search: Option<&str>, year: Option<i32>) -> Result<()> {
//!     let books = db.repo::<Book>();
//!     let book = books.insert(NewBook { title: "Emma".into(), year: None }).await?;
//!     books.modify(book.id, Changes::new().set(Book::YEAR, 1815)).await?;
//!     let found = books.filter(Book::TITLE.contains_ignore_case(search).and(Book::YEAR.eq(optional(year))));
//!     let page = found.order_by(Book::TITLE.asc()).page(&PageRequest::new(20)).await?;
//!     println!("{:?} books", page.total_count());
//!     Ok(())
//! }
//! ```

#![warn(missing_docs)]

// The derives name this crate as its users do.
extern crate self as sestina_data;

mod audit;
mod db;
mod idempotency;
pub mod outbox;
mod own_tables;
mod query;
mod repo;
mod schema;
pub mod testing;
mod value;
mod write;

pub use audit::AuditLog;
pub use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
pub use db::backend::{Dialect, Raw};
pub use db::{Connection, Db, DbOptions, Migrations, Transaction, store_error};
pub use idempotency::IdempotencyKeys;
pub use query::{Filter, Order, Parameter, Projection, Query, SearchText, Sql, Subquery};
pub use repo::{Repo, TenantDb};
pub use rust_decimal::Decimal;
pub use schema::{
    Column, Columns, Entity, Fixed, Keyed, NoTenant, Opens, Record, SoftDeleted, Tenant, Writable,
};
pub use serde_json::Value as JsonValue;
pub use sestina_common::{
    Audit, AuditEntry, AuditSearch, AuditStatus, AuditStore, FieldChange, Message, Page,
    PageRequest, SortKey, StoreError, StoreErrorKind, Worker,
};
pub use sestina_macros::{Base, ColumnType, Entity, Projection, Record, queries};
pub use sqlx;
pub use uuid::Uuid;
pub use value::{
    ColumnType, Comparable, Json, Number, Operand, Optional, Settable, Text, optional,
};
pub use write::{Changes, Insertion, RequestChanges, Version};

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
    pub use crate::db::backend::Row;
    pub use crate::query::{Loader, Related, Rows, next_loaded};
    pub use crate::schema::{
        Absent, ColumnInfo, Either, Field, Filled, Has, Present, Role, RowReader, Stored, Table,
        read_column,
    };
    pub use crate::value::{Cell, Kind};
}

fn misuse(message: impl Into<String>) -> StoreError {
    StoreError::new(StoreErrorKind::Misuse, message)
}
