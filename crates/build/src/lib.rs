//! Compiles OpenAPI contracts to Rust, from `build.rs`. It needs no JVM and no network.
//!
//! ```no_run
//! // In the `main` of build.rs:
//! sestina_build::contracts("openapi");
//! ```
//!
//! `sestina::include_contracts!()` then declares one module for each contract.

#![warn(missing_docs)]

mod builder;
#[doc(hidden)]
pub mod compile;
mod emit;
mod ir;
mod lower;
mod names;

use std::path::Path;

pub use builder::Builder;
pub use sestina_contract::AccessMode;

/// Compiles each contract in a directory. A mistake in one ends the build, with its file and line.
pub fn contracts(directory: impl AsRef<Path>) {
    Builder::new().directory(directory).build();
}
