//! Compiles OpenAPI contracts to Rust, from `build.rs`. It needs no JVM and no network.
//!
//! ```no_run
//! // In the `main` of build.rs:
//! sestina_build::contracts("openapi");
//! ```
//!
//! `sestina::include_contracts!()` then declares one module for each contract. With the feature `tables`,
//! `sestina_build::tables("migrations")` generates the entities that `sestina_data::include_tables!()` declares.

#![warn(missing_docs)]

mod builder;
#[doc(hidden)]
pub mod compile;
mod emit;
mod ir;
mod lower;
#[doc(hidden)]
pub mod migrations;
mod names;
#[cfg(feature = "tables")]
mod tables;

use std::path::Path;

pub use builder::Builder;
pub use sestina_contract::AccessMode;
#[cfg(feature = "tables")]
pub use tables::Tables;

/// Compiles each contract in a directory. A mistake in one ends the build, with its file and line.
pub fn contracts(directory: impl AsRef<Path>) {
    Builder::new().directory(directory).build();
}

/// Generates an entity for each table that the migrations in a directory leave, and embeds them as `MIGRATIONS`.
#[cfg(feature = "tables")]
pub fn tables(directory: impl AsRef<Path>) {
    Tables::new(directory).build();
}
