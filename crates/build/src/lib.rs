//! Compiles OpenAPI contracts and SQL migrations to Rust, from `build.rs`. It needs no JVM, no
//! network and no database.
//!
//! # Contracts
//!
//! Put a contract in `openapi/people.yaml`:
//!
//! ```yaml
#![doc = include_str!("../example/openapi/people.yaml")]
//! ```
//!
//! and call this in the `main` of build.rs:
//!
//! ```
//! # let out_dir = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/example/set_up.rs"));
//! sestina_build::contracts("openapi");
//! # let code = std::fs::read_to_string(out_dir.path().join("sestina/people.api.rs")).unwrap();
//! # assert!(code.contains("pub trait PersonApi") && code.contains("fn delete_person"));
//! ```
//!
//! `sestina::include_contracts!()` then declares the module `people`. It has a trait for each tag,
//! here `PersonApi` with the method `delete_person`, a type for each schema, and `service()`, which
//! takes your implementations. A mistake in a contract ends the build, with its file and line.
//! [`Builder`] has the options.
//!
//! # Tables
//!
//! With the feature `tables`, `sestina_build::tables("migrations")` reads the migrations in the
//! folders `sqlite`, `postgres` and `mysql`. It generates an entity for each table, which
//! `sestina_data::include_tables!()` declares. `Tables` has the options.
#![warn(missing_docs)]

mod builder;
#[doc(hidden)]
pub mod compile;
mod emit;
mod ir;
mod lower;
#[cfg(feature = "tables")]
#[doc(hidden)]
pub mod migrations;
mod names;
mod project;
#[cfg(feature = "scaffold")]
#[doc(hidden)]
pub mod scaffold;
#[cfg(feature = "tables")]
mod tables;

use std::path::Path;

pub use builder::Builder;
pub use sestina_contract::{AccessMode, Edition};
#[cfg(feature = "tables")]
pub use tables::Tables;
#[cfg(feature = "tables")]
#[doc(hidden)]
pub use tables::{Finding, Generated};

/// Compiles each contract in a directory. A mistake in one ends the build, with its file and line.
pub fn contracts(directory: impl AsRef<Path>) {
    Builder::new().directory(directory).build();
}

/// Generates an entity for each table that the migrations in a directory leave, and embeds them as
/// `MIGRATIONS`.
#[cfg(feature = "tables")]
pub fn tables(directory: impl AsRef<Path>) {
    Tables::new(directory).build();
}
